// Reading needs no backend, so this is no dispatched kernel: the general reader of delimited text is its reference.
import { findLines, scanRows } from "../generated/delimited.js";
import type { KernelContext } from "../runtime/context.js";
import { Block } from "../runtime/wasm/heap.js";
import { runSimd } from "../runtime/wasm/run.js";

/** How the lines of a delimited text are laid out. */
export interface LineLayout {
  /** For each column, its place among a row's numbers, or -1 if it is text. */
  slots: Int32Array;
  /** Character codes. While the decimal mark is unknown, only whole numbers are read. */
  separator: number;
  mark?: number;
  /** Whether `NA` and `NaN` are missing, as an empty cell is. */
  hasUsualMissing: boolean;
}

/** Whole lines of text, and the cells of those that are regular. */
export interface ScannedLines {
  /** Where each line starts, and the last ends. */
  starts: Int32Array;
  /** Whether a line has each of its cells, a plain number or none wherever one belongs, and no stray quote. */
  regular: Uint8Array;
  /** Line by line, the start and the end of each text cell. */
  spans: Int32Array;
  text: Block;
  /** Line by line, the correctly rounded numbers. */
  values: Block;
  dispose(): void;
}

const MOST_EXPONENT = 100;
const OPERATIONS_A_BYTE = 8;

let powers: Float64Array | undefined;

/** Each power of ten as the nearest double, and what that lacks. */
function powersOfTen(): Float64Array {
  const scale = 2 ** 500;
  const pairs = Array.from({ length: 2 * MOST_EXPONENT + 1 }, (_, k) => {
    const exponent = k - MOST_EXPONENT;
    const [nearest, size] = [Number(`1e${exponent}`), 10n ** BigInt(Math.abs(exponent))];
    const exact = exponent < 0 ? BigInt(scale) / size : BigInt(scale) * size;
    return [nearest, Number(exact - BigInt(nearest * scale)) / scale];
  });
  return Float64Array.from(pairs.flat());
}

/** Reads the numbers in the lines that `pieces` hold, on all threads. Gives nothing if lines are too short for the layout. */
export async function scanLines(
  context: KernelContext,
  pieces: readonly Uint8Array[],
  { slots, separator, mark = -1, hasUsualMissing }: LineLayout,
): Promise<ScannedLines | undefined> {
  const size = pieces.reduce((sum, { length }) => sum + length, 0);
  const [width, points] = [slots.length, slots.filter((slot) => slot >= 0).length];
  const blocks: Block[] = [];
  const allocate = (bytes: number): Block => blocks[blocks.push(new Block(context.caller, bytes)) - 1];
  const dispose = (): void => blocks.forEach((block) => block.dispose());
  try {
    const most = Math.ceil(size / width);
    const [text, starts] = [allocate(size), allocate(4 * (most + 2))];
    pieces.reduce((at, piece) => (text.uint8().set(piece, at), at + piece.length), 0);
    await runSimd(context, findLines, { items: 1, cost: size }, { text, starts, size, most });
    const [lines] = starts.int32();
    if (lines <= 0) return void dispose();
    const [values, spans, regular] = [8 * points, 8 * (width - points), 1].map((bytes) => allocate(lines * bytes));
    powers ??= powersOfTen();
    await runSimd(
      context,
      scanRows,
      { items: lines, cost: (OPERATIONS_A_BYTE * size) / lines },
      {
        ...{ text, starts, slots, powers, values, spans, regular },
        ...{ width, points, separator, mark, mostExponent: MOST_EXPONENT, hasUsualMissing },
      },
    );
    return {
      starts: starts.int32().slice(1, lines + 2),
      regular: regular.uint8().slice(),
      spans: spans.int32().slice(),
      text,
      values,
      dispose,
    };
  } catch (error) {
    dispose();
    throw error;
  }
}
