// A query's k best rows: a heap of 64-bit entries with the worst at its root. An entry is the bits of a distance above
// a row number, so one comparison orders by distance and then by row. It starts as all ones.

export function bestOf(lists: usize, query: i32, k: i32): usize {
  return lists + ((<usize>query * <usize>k) << 3);
}

/** The distance that a row must not exceed to enter. */
export function limitOf(list: usize): f32 {
  return reinterpret<f32>(min(load<u32>(list, 4), 0x7f800000));
}

export function offer(list: usize, k: i32, row: i32, distance: f32): void {
  const entry = ((<u64>reinterpret<u32>(distance < 0 ? 0 : abs(distance))) << 32) | (<u64>row);
  if (entry >= load<u64>(list)) return;
  let slot = 0;
  for (let child = 1; child < k; child = 2 * slot + 1) {
    let worse = load<u64>(list + (child << 3));
    if (child + 1 < k && load<u64>(list + (child << 3), 8) > worse) worse = load<u64>(list + (++child << 3));
    if (worse <= entry) break;
    store<u64>(list + (slot << 3), worse);
    slot = child;
  }
  store<u64>(list + (slot << 3), entry);
}
