/**
 * WGSL lets a compiler reorder arithmetic as if it were exact, and some do: a compensated sum then becomes a plain
 * one. `rounded` changes no value above -3e38, but nothing can be moved across it. Wrap each step whose rounding counts.
 */
export const ROUNDED_SHADER = /* wgsl */ `
fn rounded(value: f32) -> f32 { return max(value, -3.0e38); }`;
