export { anova, type AnovaOptions } from "./anova.js";
export type { Contrasts } from "./contrasts.js";
export type { DirectionFunction, DirectionValues } from "./directions.js";
export { oneWayAnova, type OneWayAnovaOptions } from "./one-way.js";
export { type OneWayAnovaJson, OneWayAnovaResult } from "./one-way-result.js";
export { type AnovaJson, AnovaResult, type AnovaRow } from "./result.js";
export type { AnovaBatch, AnovaSource } from "./sample.js";
export type { AnovaData, FactorLevel } from "./variables.js";
export { pointwiseAnova, type PointwiseAnovaOptions, PointwiseAnovaResult } from "./pointwise.js";
