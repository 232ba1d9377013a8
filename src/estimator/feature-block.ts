// A step makes its features row by row, and a learner reads them so. In between they are a table's columns in name only.
import type { HostValues } from "../../kernels/runtime/host-matrix.js";
import type { ScalarColumn } from "../table/column.js";

interface FeatureOrigin {
  /** All the features of one step, row by row. */
  block: HostValues;
  column: number;
  roundingError: number;
}

const origins = /* @__PURE__ */ new WeakMap<ScalarColumn, FeatureOrigin>();

/** So many neighbouring columns share a line of the processor's cache, and are copied out together. */
const GROUP = 8;

/** The `count` columns of row-major features. Each is copied out when it is first read. */
export function featureColumns(features: ArrayLike<number>, count: number, errors?: ArrayLike<number>): ScalarColumn[] {
  const block =
    features instanceof Float32Array || features instanceof Float64Array ? features : new Float64Array(features);
  const rows = block.length / count;
  const copies = new Array<Float64Array>(count);
  const copyGroup = (first: number): void => {
    const end = Math.min(count, first + GROUP);
    for (let j = first; j < end; j++) copies[j] = new Float64Array(rows);
    for (let i = 0; i < rows; i++) for (let j = first; j < end; j++) copies[j][i] = block[i * count + j];
  };
  return Array.from({ length: count }, (_, j) => {
    const column = {
      type: "number" as const,
      get values(): Float64Array {
        if (!copies[j]) copyGroup(j - (j % GROUP));
        return copies[j];
      },
    };
    origins.set(column, { block, column: j, roundingError: errors?.[j] ?? 0 });
    return column;
  });
}

export function originOf(column: ScalarColumn): FeatureOrigin | undefined {
  return origins.get(column);
}
