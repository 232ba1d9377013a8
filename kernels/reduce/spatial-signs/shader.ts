export const INVERSE_DISTANCE_SHADER = /* wgsl */ `
fn run(row: i32, other: i32) {
  var squares = 0.0;
  for (var j = 0; j < u.m; j++) {
    let difference = x[row * u.m + j] - others[other * u.m + j];
    squares += difference * difference;
  }
  if (squares > 1e-36) { y[item] = inverseSqrt(squares); }
}`;

export const SIGN_SUM_SHADER = /* wgsl */ `
fn run(row: i32, column: i32) {
  let own = x[item];
  var sum = 0.0;
  for (var k = 0; k < u.count; k++) { sum += (own - others[k * u.m + column]) * inverses[row * u.count + k]; }
  if (has_earlier) { sum += earlier[item]; }
  y[item] = sum;
}`;
