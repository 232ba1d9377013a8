export const AFFINE_WGSL = /* wgsl */ `
fn run(row: i32, column: i32) {
  let at = row * u.m + column;
  var value = x[at];
  var shift = 0.0;
  if (has_rowScale) { value *= rowScale[row]; }
  if (has_rowShift) { shift += rowShift[row]; }
  if (has_columnShift) { shift += columnShift[column]; }
  value += shift;
  if (has_columnScale) { value *= columnScale[column]; }
  if (has_mask) { value *= mask[at]; }
  y[at] = value;
}`;
