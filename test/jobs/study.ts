import { mkdirSync } from "node:fs";
import { range } from "d3-array";
import { expect } from "vitest";
import { scratchFolder } from "../cli/run-command.js";
import { expectClose } from "../support/check.js";
import { labelledWaves } from "../support/labelled.js";

/** One sample as `all.csv`, and cut into the files of `parts/`, with queries in `new.csv`. */
export function study(sizes = [40, 2, 25, 33]) {
  const file = scratchFolder();
  const linesOf = ({ rows, labels, heights }) => rows.map((row, i) => [labels[i], heights[i], ...row].join());
  const csv = (lines) => `${[["tree", "height", ...range(12).map((j) => `x_${j}`)], ...lines].join("\n")}\n`;
  const lines = linesOf(
    labelledWaves(
      1,
      sizes.reduce((a, b) => a + b),
      12,
      0.6,
    ),
  );
  mkdirSync(file("parts"));
  let end = 0;
  const parts = sizes.map((size, at) => file(`parts/p${at}.csv`, csv(lines.slice(end, (end += size)))));
  const [all, queries] = [file("all.csv", csv(lines)), file("new.csv", csv(linesOf(labelledWaves(2, 7, 12, 0.6))))];
  const jobs = {
    fpca: ["--components", "3"],
    anova: ["--formula", "tree + height", "--homoscedastic", "--seed", "1", "--bootstrap", "50"],
    kmeans: ["--initial", "0,41,70,99"],
    neighbors: ["--label", "tree", "--test", queries, "-k", "5"],
  };
  return { file, root: file(""), parts, all, queries, jobs };
}

/** Every field of `expected` is in `actual`, with numbers within 1e-5. */
export function expectAnswer(actual, expected) {
  if (typeof expected === "number") return expectClose([actual], [expected], { abs: 1e-5, rel: 1e-5 });
  if (typeof expected !== "object" || expected === null) return expect(actual).toBe(expected);
  if (Array.isArray(expected)) expect(actual).toHaveLength(expected.length);
  for (const [name, value] of Object.entries(expected)) if (name !== "backend") expectAnswer(actual[name], value);
}
