/** A compiler may assume that no float is NaN, so the bits are asked. */
export const IS_NAN = /* wgsl */ `fn isNan(value: f32) -> bool { return (bitcast<i32>(value) & 0x7fffffff) > 0x7f800000; }`;

export const ROW_RANGES_SHADER = /* wgsl */ `${IS_NAN}
fn run(row: i32, column: i32) {
  var low = x[row * u.m];
  var high = low;
  var hasNan = false;
  for (var at = row * u.m; at < (row + 1) * u.m; at++) {
    let value = x[at];
    hasNan = hasNan || isNan(value);
    low = min(low, value);
    high = max(high, value);
  }
  y[item] = select(vec2i(bitcast<i32>(low), bitcast<i32>(high)), vec2i(0x7fc00000), hasNan);
}`;
