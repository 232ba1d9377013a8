export type { ComparisonOptions } from "./comparison.js";
export { DistanceMatrix } from "./distance-matrix.js";
export { distanceBlocks, type DistanceBlocksOptions, distances, type DistancesOptions } from "./distances.js";
export type { Metric, MetricFunction, MetricName, MetricWithOptions } from "./metric.js";
