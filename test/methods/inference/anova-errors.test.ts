import { test } from "vitest";
import { anova, curves, oneWayAnova } from "../../../src/index.js";
import { expectError } from "../../support/check.js";
import { plots } from "./anova-data.js";

const { rows, data } = plots();
const x = curves(rows);
const { soil, water } = data;
const columns = {
  ...data,
  copy: soil.map((level) => level.toUpperCase()),
  same: soil.map(() => "one"),
  flat: soil.map(() => 0.1),
  id: soil.map((_, i) => `plot ${i}`),
  holed: soil.map((level, i) => (i === 7 ? null : level)),
  mixed: soil.map((level, i) => (i === 5 ? 3 : level)),
  lonely: soil.map((level, i) => (i === 0 ? "peat" : level)),
  patchy: water.map((level, i) => (soil[i] === "sand" ? "wet" : level)),
  short: ["a", "b"],
};
const pooled = { heteroscedastic: false };

test.each([
  [{ formula: "soyl" }, "UNKNOWN_COLUMN", /unknown variable "soyl"; did you mean "soil"/],
  [{ formula: "constructor" }, "UNKNOWN_COLUMN", /unknown variable "constructor"/],
  [{ formula: undefined }, "INVALID_OPTION", /formula must be a string/],
  [{ data: undefined }, "INVALID_OPTION", /data must be columns by name/],
  [{ formula: "soil + age" }, "INVALID_DESIGN", /"age" is numeric.*factors.*heteroscedastic: false/],
  [{ formula: "soil + patchy" }, "INVALID_DESIGN", /cell "soil" = "sand", "patchy" = "dry" is empty/],
  [{ formula: "lonely * water" }, "INVALID_DESIGN", /cell "lonely" = "peat" has only one curve/],
  [{ formula: "same" }, "INVALID_DESIGN", /"same" has only one level, "one"/],
  [{ formula: "soil + copy", ...pooled }, "INVALID_DESIGN", /"copy" is aliased.*"soil"/],
  [{ formula: "flat", ...pooled }, "INVALID_DESIGN", /"flat" is aliased.*intercept/],
  [{ formula: "id", ...pooled }, "INVALID_DESIGN", /"id".*no residual variance/],
  [{ formula: "soil * patchy", contrasts: { soil: "sum" }, ...pooled }, "INVALID_DESIGN", /cannot be estimated/],
  [{ formula: "holed" }, "MISSING_VALUES", /"holed" is null in row 7/],
  [{ formula: "mixed" }, "INVALID_INPUT", /"mixed" is 3 in row 5/],
  [{ formula: "short" }, "SHAPE_MISMATCH", /data has 2 rows, but there are 48 curves/],
  [{ formula: "soil + short" }, "SHAPE_MISMATCH", /"short" has 2 values, but "soil" has 48/],
  [{ factors: ["soyl"] }, "INVALID_OPTION", /factors names "soyl"/],
  [{ directions: rows.slice(0, 3), projections: [2, 5] }, "SHAPE_MISMATCH", /too few directions: there are 3.*5/],
  [{ directions: [[1, 2]] }, "SHAPE_MISMATCH", /direction 0 must list 12 numbers/],
  [{ directions: curves(rows, { grid: x.grid.map((t) => 2 * t) }) }, "SHAPE_MISMATCH", /grid of directions/],
  [{ directions: [rows[0].map(() => 0)] }, "INVALID_OPTION", /direction 0 is 0/],
  [{ directions: [rows[0].with(3, NaN)] }, "MISSING_VALUES", /direction 0 has no finite value in column 3/],
  [{ directions: "weiner" }, "INVALID_OPTION", /did you mean "wiener"/],
  [{ directions: Math.min }, "INVALID_OPTION", /to draw from a covariance/],
  [{ projections: [0] }, "INVALID_OPTION", /projections must be/],
  [{ weights: rows[0] }, "INVALID_OPTION", /unless multivariate/],
  [{ contrasts: { water: "sum" } }, "INVALID_OPTION", /"water", which is not a factor of the formula/],
  [{ contrasts: { soil: "helmut" } }, "INVALID_OPTION", /did you mean "helmert"/],
  [{ contrasts: { soil: [[1], [-1]] } }, "INVALID_OPTION", /have 2 rows.*3 sorted levels/],
  [{ contrasts: { soil: [0, 0, 0] } }, "INVALID_OPTION", /all 0/],
  [{ level: 0.05 }, "INVALID_OPTION", /confidence level/],
  [{ bootstraps: 10 }, "UNKNOWN_OPTION", /did you mean "bootstrap"/],
])("anova refuses bad input %#", (options, code, message) =>
  expectError(() => anova(x, { formula: "soil", data: columns, ...options }), code, message),
);

test("gaps are refused where they cannot be filled", async () => {
  const run = (row, options) => () => anova(curves(rows.with(2, row)), { formula: "soil", data, ...options });
  await expectError(run(rows[2].map(() => null)), "MISSING_VALUES", /row 2 has no observed point/);
  await expectError(run(rows[2].with(4, null), { missing: "error" }), "MISSING_VALUES", /row 2 has no value at 5/);
  await expectError(run(rows[2].with(4, null), { multivariate: true }), "MISSING_VALUES", /row 2 has no value/);
});

test("a stream must match its data and keep to one grid", async () => {
  const run = (batches, given) => () =>
    anova(
      (async function* () {
        yield* batches;
      })(),
      { formula: "soil", data: given },
    );
  const head = curves(rows.slice(0, 40));
  await expectError(run([head], data), "SHAPE_MISMATCH", /48 rows, but there are 40 curves/);
  await expectError(run([head, head], data), "SHAPE_MISMATCH", /at least 80 curves/);
  await expectError(run([head, curves([[1, 2]])], data), "SHAPE_MISMATCH", /batch at row 40 has 2 points, not 12/);
  await expectError(run([head], undefined), "INVALID_OPTION", /stream of \{ x, data \}/);
});

test.each([
  [{}, "INVALID_OPTION", /groups must be an array/],
  [{ groups: ["a", "b"] }, "SHAPE_MISMATCH", /2 values for 48 curves/],
  [{ groups: columns.same }, "INVALID_DESIGN", /only one level/],
  [{ groups: columns.lonely }, "INVALID_DESIGN", /"peat" has only one curve/],
  [{ groups: columns.holed }, "MISSING_VALUES", /row 7/],
])("oneWayAnova refuses bad input %#", (options, code, message) =>
  expectError(() => oneWayAnova(x, options), code, message),
);
