export const BANDED_SHADER = /* wgsl */ `
fn run(row: i32, column: i32) {
  let first = row * u.m + starts[column];
  var sum = 0.0;
  for (var k = 0; k < u.width; k++) { sum += weights[k * u.outputs + column] * x[first + k]; }
  y[item] = sum;
}`;
