/** How many times longer the counted run grows in one pass. */
export const RADIX = 16;

/** One pass of a running sum (Hillis and Steele, 1986): `x` counts runs of `width` columns that end at each column. */
export const COUNT_SHADER = /* wgsl */ `
fn run(row: i32, column: i32) {
  var count = 0.0;
  for (var back = 0; back <= min(${RADIX - 1}, column / u.width); back++) { count += x[item - back * u.width]; }
  y[item] = count;
}`;

/** The counts, and beside them the column at which each count is first reached, by bisection. */
export const INDEX_SHADER = /* wgsl */ `
fn run(row: i32, column: i32) {
  if (column < u.m) {
    y[item] = counts[row * u.m + column];
    return;
  }
  var low = 0;
  var high = u.m;
  while (low < high) {
    let middle = (low + high) / 2;
    if (counts[row * u.m + middle] > f32(column - u.m)) { high = middle; } else { low = middle + 1; }
  }
  y[item] = f32(select(0, low, low < u.m));
}`;
