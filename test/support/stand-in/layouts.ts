// Most kernels give tensors. Those that read arrays back themselves need their result laid out as their shaders do.

/** Gives the content of each array that a kernel reads in turn, from its number of words. */
export type Reads = (words: number) => Int32Array;

const bits = (values: ArrayLike<number>) => new Int32Array(Float32Array.from(values).buffer);

/** Each read starts with the next of `arrays`, and the rest of it is zeros. */
function inTurn(...arrays: Int32Array[]): Reads {
  return (words) => {
    const content = new Int32Array(words);
    content.set(arrays.shift() as Int32Array);
    return content;
  };
}

function interleave(first: Int32Array, second: Int32Array): Int32Array {
  return new Int32Array(2 * first.length).map((_, at) => (at % 2 ? second : first)[at >> 1]);
}

/** Each read is of the next block of queries. */
function neighbours({ distances, rows }): Reads {
  const entries = interleave(bits(distances), rows);
  let end = 0;
  return (words) => entries.subarray(end, (end += words));
}

/** By the kernel's name, from its result on the processor. */
export const LAYOUTS: Record<string, (result) => Reads> = {
  assign: ({ rows, distances }) => neighbours({ rows, distances: distances.length > 0 ? distances : rows }),
  nearest: neighbours,
  warpNearest: neighbours,
  gram: ({ products, sums }) => inTurn(bits(products), bits(sums)),
  normalize: ({ sizes }) => inTurn(interleave(bits(sizes), bits(sizes))),
  rowRanges: (ranges) => inTurn(bits(ranges)),
  screen: (spans) => inTurn(spans),
  moments: (moments) => {
    const fields = Object.values<Float64Array>(moments);
    const parts = new Float32Array(fields.length * fields[0].length);
    return inTurn(bits(parts.map((_, at) => fields[at % fields.length][Math.floor(at / fields.length)])));
  },
};
