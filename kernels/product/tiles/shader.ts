import type { Loop } from "./tile-work.js";

/** The functions `advance`, `join` and `finish` of a loop, which the tiles of both devices call. */
export function loopFunctions({ step, join, finish }: Loop): string {
  return /* wgsl */ `
fn square(a: vec4f) -> vec4f { return a * a; }
// A GPU divides by way of the reciprocal, so that a / a need not be 1.
fn quotient(a: vec4f, b: vec4f) -> vec4f { return select(select(a / b, vec4f(1.0), a == b), vec4f(), b == vec4f()); }
fn power(a: vec4f, exponent: vec4f) -> vec4f { return select(pow(a, exponent), vec4f(), a == vec4f()); }
// Near 1 the built-in logarithm has only absolute accuracy.
fn logarithm(a: vec4f) -> vec4f {
  let z = (a - 1.0) / (a + 1.0);
  let s = z * z;
  let series = 2.0 * z * (1.0 + s * (1.0 / 3.0 + s * (0.2 + s * (1.0 / 7.0 + s / 9.0))));
  return select(select(log(a), series, s < vec4f(0.04)), vec4f(), a == vec4f());
}
fn advance(folded: vec4f, x: vec4f, y: vec4f, level: vec4f, exponent: vec4f) -> vec4f { return ${step}; }
fn join(folded: vec4f, partial: vec4f) -> vec4f { return ${join}; }
fn finish(folded: vec4f, totals: vec4f) -> vec4f { return ${finish}; }`;
}
