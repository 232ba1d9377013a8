import { isMissing, type ScalarColumn } from "./column.js";
import { levelCodes } from "./levels.js";

/** Row numbers in key order. Text goes by its levels, or else by code unit, which is the same in every locale. */
export function sortedRows(keys: readonly ScalarColumn[], descending: readonly boolean[], length: number): Int32Array {
  const cells = keys.map((key) =>
    key.type === "string" && key.levels ? levelCodes(key.values, key.levels) : key.values,
  );
  return Int32Array.from({ length }, (_, row) => row).sort((first, second) => {
    for (let k = 0; k < keys.length; k++) {
      const a = cells[k][first];
      const b = cells[k][second];
      if (a === b) continue;
      const gaps = Number(isMissing(a)) - Number(isMissing(b));
      if (gaps !== 0) return gaps;
      if (a !== null && b !== null && !Number.isNaN(a)) return a < b === descending[k] ? 1 : -1;
    }
    return first - second;
  });
}
