/** Outputs that one thread merges after one bisection. */
export const MERGE_RUN = 8;

const COMPARE = /* wgsl */ `
fn before(line: i32, first: i32, second: i32) -> bool {
  let a = line * u.lineStep + first * u.stride;
  let b = line * u.lineStep + second * u.stride;
  if (has_mask && (mask[a] == 0.0 || mask[b] == 0.0)) { return mask[a] != 0.0; }
  return x[a] < x[b] || (has_tieBreak && x[a] == x[b] && tieBreak[a] < tieBreak[b]);
}`;

export const MERGE_WGSL = /* wgsl */ `${COMPARE}
fn indexAt(line: i32, place: i32) -> i32 {
  return select(order[line * u.size + place], place, u.width == 1);
}

fn run(line: i32, column: i32) {
  var place = column * ${MERGE_RUN};
  let stop = min(u.size, place + ${MERGE_RUN});
  while (place < stop) {
    let start = place - place % (2 * u.width);
    let middle = min(u.size, start + u.width);
    let end = min(u.size, middle + u.width);
    // Outputs before this place take the left run up to a, and the right run up to b.
    var a = max(start, place - (end - middle));
    var high = min(middle, place);
    while (a < high) {
      let probe = (a + high) / 2;
      if (before(line, indexAt(line, middle + place - probe - 1), indexAt(line, probe))) { high = probe; } else { a = probe + 1; }
    }
    var b = middle + place - a;
    for (; place < min(stop, end); place++) {
      let takesRight = a == middle || (b < end && before(line, indexAt(line, b), indexAt(line, a)));
      merged[line * u.size + place] = indexAt(line, select(a, b, takesRight));
      if (takesRight) { b++; } else { a++; }
    }
  }
}`;

export const RANK_WGSL = /* wgsl */ `${COMPARE}
fn countBelow(line: i32, index: i32, orEqual: bool) -> i32 {
  var low = 0;
  var high = u.size;
  while (low < high) {
    let probe = (low + high) / 2;
    let other = order[line * u.size + probe];
    if (before(line, select(other, index, orEqual), select(index, other, orEqual)) != orEqual) { low = probe + 1; } else { high = probe; }
  }
  return low;
}

fn run(index: i32, line: i32) {
  if (has_mask && mask[line * u.lineStep + index * u.stride] == 0.0) { return; }
  var rank = f32(countBelow(line, index, true));
  if (u.highest == 0) { rank = 0.5 * (rank + f32(countBelow(line, index, false) + 1)); }
  y[index * u.lines + line] = rank;
}`;

export const PICK_WGSL = /* wgsl */ `
fn run(line: i32, column: i32) {
  let position = positions[line * u.count + column];
  if (position < 0) { return; }
  let index = order[line * u.size + position];
  picked[line * u.count + column] = vec2i(bitcast<i32>(x[line * u.lineStep + index * u.stride]), index);
}`;
