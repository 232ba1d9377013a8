/** An entry is the bits of a distance, which order as the distances do, infinity included, and then its row. */
export const ENTRIES = /* wgsl */ `
const NONE = vec2i(0x7fffffff);
fn entryOf(distance: f32, row: i32) -> vec2i {
  return vec2i(select(bitcast<i32>(distance) & 0x7fffffff, 0, distance < 0.0), row);
}
fn isBefore(first: vec2i, second: vec2i) -> bool {
  return first.x < second.x || (first.x == second.x && first.y < second.y);
}`;
