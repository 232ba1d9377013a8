/**
 * WGSL lets a compiler reorder arithmetic as if it were exact, and some do: a compensated sum then becomes a plain
 * one. `rounded` changes no finite value, but nothing can be moved across it. Wrap each step whose rounding counts.
 */
export const ROUNDED_SHADER = /* wgsl */ `
fn rounded(value: f32) -> f32 { return max(value, -3.4028234e38); }
// The sum, and what rounding took from it.
fn exactSum(a: f32, b: f32) -> vec2f {
  let sum = rounded(a + b);
  let added = rounded(sum - a);
  return vec2f(sum, rounded(rounded(a - rounded(sum - added)) + rounded(b - added)));
}`;
