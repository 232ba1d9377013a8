/** A curve's label. */
export type Id = string | number;

/** The named rules for values between observed points. */
export type InterpolationName = "linear" | "fillExtend" | "locf" | "nocb" | "spline";

/** A user's own rule: from one curve's observed points and values, its values at `at`; NaN or `null` where it has none. */
export type InterpolationFunction = (grid: number[], values: number[], at: number[]) => ArrayLike<number | null>;

/** How a curve is read between its observed points. */
export type Interpolation = InterpolationName | InterpolationFunction;

/** All that describes a sample apart from its values. */
export interface CurveLayout {
  points: Float64Array;
  /** `null` stands for the row numbers. */
  ids: readonly Id[] | null;
  domain: readonly [number, number];
  interpolation: Interpolation;
  gridType: "number" | "date";
}
