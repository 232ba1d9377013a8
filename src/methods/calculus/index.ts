export { derive, type DeriveOptions } from "./derive.js";
export { antiderivative, type AntiderivativeOptions } from "./antiderivative.js";
export { integrate, type IntegrateOptions } from "./integrate.js";
export { scaleRange, type ScaleRangeOptions } from "./scale-range.js";
