import { expect, test } from "vitest";
import { parseFormula, termLabel } from "../../../src/methods/inference/formula.js";
import { expectError } from "../../support/check.js";

// The expected terms are those of R's `terms`.
test.each([
  ["a*b*c", "a b c a:b a:c b:c a:b:c"],
  ["b:a + a", "a b:a"],
  ["(a + b) * (c + d)", "a b c d a:c a:d b:c b:d"],
  ["a*b - a", "b a:b"],
  ["a:b + c - b:a", "c"],
  ["a*(b + c):d", "a b:d c:d a:b:d a:c:d"],
  ["a - a + b + a", "b a"],
  ["c:(a + b) + b*a", "b a c:a c:b a:b"],
  ["~ a:a + größe.2 ", "a größe.2"],
])("%s expands in R's order", (formula, terms) => {
  expect(parseFormula("anova", formula).terms.map(termLabel).join(" ")).toBe(terms);
});

test("quoted names hold spaces and signs", () => {
  expect(parseFormula("anova", "`soil type` * \"a:b\" + 'x+1'").terms).toEqual([
    ["soil type"],
    ["a:b"],
    ["x+1"],
    ["soil type", "a:b"],
  ]);
});

test.each([
  ["", /ends where a variable should be/],
  ["a +", /ends where a variable should be/],
  ["(a + b", /closing parenthesis/],
  ["soil type", /"type" at character 6.*quotes/],
  ["`soil", /opens a quote at character 1/],
  ["y ~ a", /leave out the left side/],
  ["a - 1", /intercept is always fitted/],
  ["a / b", /a \+ a:b/],
  ["process.exit(1)", /functions are not evaluated/],
  ["a - a", /removes all its terms/],
  ["(".repeat(5000), /nests more than/],
  [[..."abcdefghijklmnopqrstuvwxyz"].join("*"), /more than 1024 terms/],
])("bad formula %# is refused", (formula, message) =>
  expectError(() => parseFormula("anova", formula), "INVALID_FORMULA", message),
);
