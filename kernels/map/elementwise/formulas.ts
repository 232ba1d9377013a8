/**
 * With `p = a0 + a1 u` and `q = b0 + b1 v`:
 *
 * - `bilinear`: `c0 p + c1 q + c2 p q`
 * - `ratio`: `(c0 p + c1 q + c2) / (c3 + q)`
 * - `fold`: `max(p, c0 - p)`
 * - `log`: `log(c0 + p)`
 * - `exp`: `exp(p) - c0`
 * - `power`: `(c0 + p) ^ c1 - c0`
 *
 * In the last three `c0` is 0 or 1, and with 1 a small `p` keeps its relative accuracy.
 */
export const FORMULAS = ["bilinear", "ratio", "fold", "log", "exp", "power"] as const;
export type Formula = (typeof FORMULAS)[number];

export const COEFFICIENTS = 8;

/** Marks a result that overflows or cancels in float32, as shaders have no dependable NaN. No result is larger. */
export const UNSAFE = 2 ** 50;
/** A divisor or a base is unsafe once it has cancelled to this share of its constant terms. */
export const CANCELLED = 2 ** -13;
/** Beyond this, in either direction, an exponential is unsafe. */
export const LARGEST_EXPONENT = 80;
