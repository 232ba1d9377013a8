export const AFFINE_GLSL = /* glsl */ `
void run(int row, int column) {
  int at = row * u.m + column;
  float value = (has_rowScale ? rowScale(row) : 1.0) * x(at) + (rowShift(row) + columnShift(column));
  y = value * (has_columnScale ? columnScale(column) : 1.0) * (has_mask ? mask(at) : 1.0);
}`;
