export const SUM_ROWS_SHADER = /* wgsl */ `
fn run(slab: i32, column: i32) {
  var sum = 0.0;
  for (var i = slab * u.slab; i < min(u.n, (slab + 1) * u.slab); i++) { sum += x[i * u.m + column]; }
  y[item] = sum;
}`;
