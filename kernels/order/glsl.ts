const COMPARE = /* glsl */ `
bool before(int line, int first, int second) {
  int a = line * u.lineStep + first * u.stride;
  int b = line * u.lineStep + second * u.stride;
  if (has_mask && (mask(a) == 0.0 || mask(b) == 0.0)) return mask(a) != 0.0;
  return x(a) < x(b) || (has_tieBreak && x(a) == x(b) && tieBreak(a) < tieBreak(b));
}`;

export const MERGE_GLSL = /* glsl */ `${COMPARE}
int indexAt(int line, int place) {
  return u.width == 1 ? place : order(line * u.size + place);
}

void run(int line, int place) {
  int start = place - place % (2 * u.width);
  int middle = min(u.size, start + u.width);
  int end = min(u.size, middle + u.width);
  // Outputs before this place take the left run up to a, and the right run up to b.
  int a = max(start, place - (end - middle));
  int high = min(middle, place);
  while (a < high) {
    int probe = (a + high) / 2;
    if (before(line, indexAt(line, middle + place - probe - 1), indexAt(line, probe))) high = probe;
    else a = probe + 1;
  }
  int b = middle + place - a;
  bool takesRight = a == middle || (b < end && before(line, indexAt(line, b), indexAt(line, a)));
  merged = indexAt(line, takesRight ? b : a);
}`;

export const RANK_GLSL = /* glsl */ `${COMPARE}
int countBelow(int line, int index, bool orEqual) {
  int low = 0;
  int high = u.size;
  while (low < high) {
    int probe = (low + high) / 2;
    int other = order(line * u.size + probe);
    if (before(line, orEqual ? index : other, orEqual ? other : index) != orEqual) low = probe + 1;
    else high = probe;
  }
  return low;
}

void run(int index, int line) {
  if (has_mask && mask(line * u.lineStep + index * u.stride) == 0.0) return;
  y = float(countBelow(line, index, true));
  if (u.highest == 0) y = 0.5 * (y + float(countBelow(line, index, false) + 1));
}`;

export const PICK_GLSL = /* glsl */ `
void run(int line, int column) {
  int position = positions(line * u.count + column);
  if (position < 0) return;
  int index = order(line * u.size + position);
  picked = ivec2(floatBitsToInt(x(line * u.lineStep + index * u.stride)), index);
}`;
