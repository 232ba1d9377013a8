/** Four running sums, so that each addition need not wait for the one before. */
export function dot(a: Float64Array, b: Float64Array): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  let j = 0;
  for (; j + 4 <= a.length; j += 4) {
    first += a[j] * b[j];
    second += a[j + 1] * b[j + 1];
    third += a[j + 2] * b[j + 2];
    fourth += a[j + 3] * b[j + 3];
  }
  for (; j < a.length; j++) first += a[j] * b[j];
  return first + second + (third + fourth);
}

export function addMultiple(target: Float64Array, source: Float64Array, factor: number): void {
  for (let j = 0; j < source.length; j++) target[j] += factor * source[j];
}

/** Scales to unit length in place, and gives the length that it had. */
export function normalize(vector: Float64Array): number {
  const length = Math.sqrt(dot(vector, vector));
  for (let j = 0; j < vector.length; j++) vector[j] /= length;
  return length;
}

/** Removes, in place, what lies along each of the orthonormal `others`. */
export function orthogonalize(vector: Float64Array, others: readonly Float64Array[]): void {
  for (const other of others) addMultiple(vector, other, -dot(vector, other));
}

export function total(values: ArrayLike<number>): number {
  let sum = 0;
  for (let j = 0; j < values.length; j++) sum += values[j];
  return sum;
}

/** Views of the rows of a row-major matrix. */
export function rowsOf(matrix: Float64Array, columns: number): Float64Array[] {
  return Array.from({ length: matrix.length / columns }, (_, i) => matrix.subarray(i * columns, (i + 1) * columns));
}

/** The pieces end to end: of equally long rows, their row-major matrix. */
export function stack(pieces: readonly ArrayLike<number>[]): Float64Array {
  const whole = new Float64Array(pieces.reduce((length, piece) => length + piece.length, 0));
  pieces.reduce((at, piece) => (whole.set(piece, at), at + piece.length), 0);
  return whole;
}

/** The columns of a matrix that is given by its rows. */
export function transposed(rows: readonly Float64Array[]): Float64Array[] {
  const columns = rowsOf(new Float64Array(rows.length * rows[0].length), rows.length);
  rows.forEach((row, i) => row.forEach((value, j) => (columns[j][i] = value)));
  return columns;
}
