/** A word of `flags` is four bytes, the first of them lowest. */
export const UNPACK_MASK_SHADER = /* wgsl */ `
fn run(row: i32, column: i32) {
  let bits = vec4i(0x1, 0x100, 0x10000, 0x1000000);
  y[item] = select(0.0, 1.0, (flags[item >> 2] & bits[item & 3]) != 0);
}`;
