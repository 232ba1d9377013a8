// Small files of the formats of archives and instruments, for the tests of reading and of damage.

export const TS = `# A remark
@problemName Toy
@univariate false
@equalLength false
@classLabel true up down
@data
1,2,3:4,?,6:down
7.5,-8e1:9,NaN:up
`;

export const TIMED_TS = `@timeStamps true
@targetLabel true
@data
(2024-01-01 00:00:00,1),(2024-01-01 12:30:00,2):0.5
(2024-01-01 12:30:00,3):-1
`;

export const ARFF = `% A remark
@RELATION toy
@attribute 'the site' string
@attribute att0 numeric
@attribute att1 REAL
@attribute kind {b, 'a, c'}
@data
'it\\'s here',1.5,?,'a, c' % a comment
{0 there, 2 4}
`;

export const RELATIONAL_ARFF = `@relation toy
@attribute series relational
@attribute t0 numeric
@attribute t1 numeric
@end series
@attribute class {u,v}
@data
'1,2\\n3,?',v
"5,6\\n7,8",u
`;

export const jcamp = (table, count = 10) => `##TITLE=Toy $$ a remark
##JCAMP-DX=4.24
##XUNITS=1/CM
##YFACTOR=0.5
##FIRSTX=${count}
##LASTX=1
##NPOINTS=${count}
##XYDATA=(X++(Y..Y))
${table}
##END=
`;

/** The same ten values in each form. */
export const JCAMP_TABLES = {
  plain: "10 1 2 3 3 2\n5 1 0 -1 -2 -30",
  exponents: "10, 1.0E+00, 20E-1, 3, 3, 2\n5, 1, 0, -1, -2, -3E1",
  packed: "10+1+2+3+3+2\n5+1+0-1-2-30",
  squeezed: "10ABCTB\n5A@abc0",
  differences: "10AJJ%j\n6Bjjjjk8\n1c0",
  repeats: "10AJT%jT\n5AjUk8\n1c0",
};
