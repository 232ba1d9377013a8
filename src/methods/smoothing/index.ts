export { smooth, type SmoothOptions } from "./smooth.js";
export { SmoothedCurves, type Smoothing } from "./smoothed-curves.js";
