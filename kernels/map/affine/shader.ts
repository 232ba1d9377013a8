export const AFFINE_SHADER = /* wgsl */ `
fn run(row: i32, column: i32) {
  var value = x[item];
  var shift = 0.0;
  if (has_rowScale) { value *= rowScale[row]; }
  if (has_rowShift) { shift += rowShift[row]; }
  if (has_columnShift) { shift += columnShift[column]; }
  value += shift;
  if (has_columnScale) { value *= columnScale[column]; }
  if (has_mask) { value *= mask[item]; }
  y[item] = value;
}`;
