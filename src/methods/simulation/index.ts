export type { CovarianceFunction, ProcessName } from "./gaussian-process.js";
export { simulate, type SimulateOptions } from "./simulate.js";
export { thin, type ThinOptions } from "./thin.js";
export { jiggle, type JiggleOptions } from "./jiggle.js";
