// How often each correction of `anova` rejects at 5%: without an effect (size), and with one (power).
// Usage: npm run bench:anova-size [-- DATA_SETS [FILTER]], where FILTER is the start of the settings to run, as printed.
import { formatTable } from "../src/core/text-table.js";
import { anova, curves, simulate } from "../src/index.js";

const DATA_SETS = Number(process.argv[2] ?? 1000);
const FILTER = process.argv[3] ?? "";
const CORRECTIONS = ["bonferroni", "fdr", "bootstrap"] as const;
const TERMS = ["a", "b", "a:b"];

// One entry for each cell of the 3 by 2 layout. Small cells get the large variances, which is the hard case.
const SIZES = {
  "15 each": [15, 15, 15, 15, 15, 15],
  "8 to 24": [8, 10, 14, 16, 18, 24],
  "16 to 48": [16, 20, 28, 32, 36, 48],
};
const DEVIATIONS = { equal: [1, 1, 1, 1, 1, 1], unequal: [2, 1.5, 1, 1, 0.75, 0.5] };

const effect = (t: number): number => 0.5 * Math.sin(Math.PI * t);

/** Rejections in percent, by correction and term, and how often the bootstrap is noted as conservative. */
async function rejectionRates(sizes: number[], deviations: number[], heteroscedastic: boolean, shifted: boolean) {
  const cells = sizes.flatMap((size, cell) => Array<number>(size).fill(cell));
  const data = { a: cells.map((cell) => `a${cell >> 1}`), b: cells.map((cell) => `b${cell & 1}`) };
  const counts = CORRECTIONS.map(() => TERMS.map(() => 0));
  let noted = 0;
  for (let seed = 1; seed <= DATA_SETS; seed++) {
    const noise = await simulate(cells.length, { grid: 51, covariance: "wiener", nugget: 0.01, seed });
    const { grid } = noise;
    const rows = (await noise.toArray()).map((row, i) =>
      row.map((value, j) => deviations[cells[i]] * value + (shifted && data.a[i] === "a2" ? effect(grid[j]) : 0)),
    );
    const options = { formula: "a * b", data, heteroscedastic, projections: 30, bootstrap: 199, seed };
    const { rejects, notes } = await anova(curves(rows, { grid }), options);
    noted += Number(notes.some((note) => note.includes("conservative")));
    CORRECTIONS.forEach((name, c) => TERMS.forEach((_, t) => (counts[c][t] += Number(rejects[name]?.[0][t]))));
  }
  const percent = (count: number): number => (100 * count) / DATA_SETS;
  return { rates: counts.map((byTerm) => byTerm.map(percent)), noted: percent(noted) };
}

const table: string[][] = [];
const outside: string[] = [];
for (const heteroscedastic of [true, false]) {
  for (const [cells, sizes] of Object.entries(SIZES)) {
    for (const [variances, deviations] of Object.entries(DEVIATIONS)) {
      const setting = [heteroscedastic ? "heteroscedastic" : "homoscedastic", cells, variances];
      if (!setting.join(" ").startsWith(FILTER)) continue;
      const { rates: size, noted } = await rejectionRates(sizes, deviations, heteroscedastic, false);
      const { rates: power } = await rejectionRates(sizes, deviations, heteroscedastic, true);
      const show = (rates: number[]): string => rates.map((rate) => rate.toFixed(1)).join(" / ");
      table.push([...setting, ...size.map(show), show(power.map(([ofA]) => ofA)), show([noted])]);
      const modelHolds = heteroscedastic || variances === "equal";
      const misses = size[2].some((rate) => rate > 6.5 || (rate < 3.5 && noted < 50));
      if (modelHolds && misses) outside.push(setting.join(" "));
    }
  }
}

console.log(
  `Rejections at 5%, in percent of ${DATA_SETS} data sets. Sizes: a / b / a:b. Power for a: by correction.\n`,
);
console.log(formatTable(["model", "cells", "variances", ...CORRECTIONS, "power", "noted"], table));
console.log(
  `\nA bootstrap size is outside 3.5% to 6.5% without a note, though the model holds, for: ${outside.join("; ") || "none"}`,
);
