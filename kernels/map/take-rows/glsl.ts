export const TAKE_ROWS_GLSL = /* glsl */ `
void run(int row, int column) { y = x(rows(row) * u.m + column); }`;
