import { join } from "node:path";
import { readTable } from "tensorfda/io";
import type { Workload } from "./workload.js";

const ROWS = 50_000;

export const FILES: Record<string, Workload> = {
  // The peer writes the file, with a label and 15 significant digits. The answer is its first and last hundred curves.
  "read-csv": {
    inputs: { x: { n: ROWS, float64: true } },
    target: 0.5,
    prepare: (_, folder) => async () => {
      using data = await readTable(join(folder, "curves.csv"));
      using ends = data.curves().take(Array.from({ length: 200 }, (_, k) => (k < 100 ? k : ROWS - 200 + k)));
      return await ends.toFloat64Array();
    },
    tolerance: 1e-7,
    peers: ["read-csv.R"],
  },
};
