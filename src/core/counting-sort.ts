/** Rows ordered by group, keeping their order within it: group `g` is `rows[starts[g]]` to `rows[starts[g + 1] - 1]`. */
export function countingSort(groupOf: Int32Array, groups: number): { rows: Int32Array; starts: Int32Array } {
  const starts = new Int32Array(groups + 1);
  for (let row = 0; row < groupOf.length; row++) starts[groupOf[row] + 1]++;
  for (let group = 0; group < groups; group++) starts[group + 1] += starts[group];
  const next = starts.slice();
  const rows = new Int32Array(groupOf.length);
  for (let row = 0; row < groupOf.length; row++) rows[next[groupOf[row]]++] = row;
  return { rows, starts };
}
