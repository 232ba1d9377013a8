// Float64 algebra on vectors. It stands among the kernels because they use it too; methods take it from src/linalg.

/** Over the length of `a`. Four running sums, so that each addition need not wait for the one before. */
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

/**
 * Modified Gram-Schmidt: makes `vector` the next of the orthonormal `basis`, in place, and gives the length of its
 * residual. If that is at most `tolerance` of the vector's own, it leaves the residual unscaled and gives 0.
 * Entries from `size` on undergo the same steps but count in no inner product, as in an augmented matrix.
 */
export function orthonormalize(
  vector: Float64Array,
  basis: readonly Float64Array[],
  { tolerance = 0, size = vector.length } = {},
): number {
  const head = vector.subarray(0, size);
  const norm = (): number => Math.sqrt(dot(head, head));
  const project = (): number => {
    for (const earlier of basis) addMultiple(vector, earlier, -dot(head, earlier));
    return norm();
  };
  const before = norm();
  let length = project();
  // Cancellation leaves rounding along the basis, which a second pass removes (Daniel, Gragg, Kaufman and Stewart, 1976).
  if (length < Math.SQRT1_2 * before) length = project();
  if (length <= tolerance * before) return 0;
  for (let j = 0; j < vector.length; j++) vector[j] /= length;
  return length;
}
