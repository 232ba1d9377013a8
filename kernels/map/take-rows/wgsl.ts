export const TAKE_ROWS_WGSL = /* wgsl */ `
fn run(row: i32, column: i32) { y[row * u.m + column] = x[rows[row] * u.m + column]; }`;
