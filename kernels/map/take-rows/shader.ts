export const TAKE_ROWS_SHADER = /* wgsl */ `
fn run(row: i32, column: i32) { y[item] = x[rows[row] * u.m + column]; }`;
