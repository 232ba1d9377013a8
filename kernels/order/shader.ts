/** Outputs that one thread merges after one bisection. */
export const MERGE_RUN = 8;

const COMPARE = /* wgsl */ `
fn before(line: i32, first: i32, second: i32) -> bool {
  let a = line * u.lineStep + first * u.stride;
  let b = line * u.lineStep + second * u.stride;
  if (has_mask && (mask[a] == 0.0 || mask[b] == 0.0)) { return mask[a] != 0.0; }
  return x[a] < x[b] || (has_tieBreak && x[a] == x[b] && tieBreak[a] < tieBreak[b]);
}`;

const MERGING = /* wgsl */ `${COMPARE}
fn indexAt(line: i32, place: i32) -> i32 {
  return select(order[line * u.size + place], place, u.width == 1);
}

// Where the left and right runs stand once the outputs before this place are taken, and then where they end.
fn mergePath(line: i32, place: i32) -> vec4i {
  let start = place - place % (2 * u.width);
  let middle = min(u.size, start + u.width);
  let end = min(u.size, middle + u.width);
  var low = max(start, place - (end - middle));
  var high = min(middle, place);
  while (low < high) {
    let probe = (low + high) / 2;
    if (before(line, indexAt(line, middle + place - probe - 1), indexAt(line, probe))) { high = probe; } else { low = probe + 1; }
  }
  return vec4i(low, middle + place - low, middle, end);
}

fn takesRight(line: i32, path: vec4i) -> bool {
  return path.x == path.z || (path.y < path.w && before(line, indexAt(line, path.y), indexAt(line, path.x)));
}`;

export const MERGE_SHADER = {
  webgpu: /* wgsl */ `${MERGING}
fn run(line: i32, column: i32) {
  var place = column * ${MERGE_RUN};
  let stop = min(u.size, place + ${MERGE_RUN});
  while (place < stop) {
    for (var path = mergePath(line, place); place < min(stop, path.w); place++) {
      let isRight = takesRight(line, path);
      merged[line * u.size + place] = indexAt(line, select(path.x, path.y, isRight));
      if (isRight) { path.y++; } else { path.x++; }
    }
  }
}`,
  webgl: /* wgsl */ `${MERGING}
fn run(line: i32, place: i32) {
  let path = mergePath(line, place);
  merged[item] = indexAt(line, select(path.x, path.y, takesRight(line, path)));
}`,
};

export const RANK_SHADER = /* wgsl */ `${COMPARE}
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
  y[item] = rank;
}`;

export const PICK_SHADER = /* wgsl */ `
fn run(line: i32, column: i32) {
  let position = positions[item];
  if (position < 0) { return; }
  let index = order[line * u.size + position];
  y[item] = vec2i(bitcast<i32>(x[line * u.lineStep + index * u.stride]), index);
}`;
