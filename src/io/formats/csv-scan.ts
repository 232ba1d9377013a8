// The quick way through a large file. Lines that are plainly rows of numbers are read from their bytes; any other goes
// to the general reader, which alone decides what is an error, a comment or a footer.
import { quietly } from "../../../kernels/runtime/context.js";
import { hasWasmSimd } from "../../../kernels/runtime/wasm/features.js";
import { scanLines, type ScannedLines } from "../../../kernels/text/index.js";
import { joinBytes } from "../bytes.js";
import { looksLikeAside } from "../sheet/body.js";
import type { TableBuilder } from "../sheet/builder.js";
import { looseNumber } from "../sheet/headless.js";
import { bare, isBlank, QUOTE, type RowBlock, type Token } from "../sheet/tokens.js";
import type { TextFile } from "../text/decode.js";

/** The reader of any text, between whose rows the scanner's go. */
export interface GeneralReader {
  /** The number of the next line. */
  line: number;
  /** Whether it has used all the text so far, so that the next line starts a row. */
  isBetweenRows(): boolean;
  read(text: string): RowBlock | undefined;
}

const LARGE_BLOCK = 2 ** 23;

export class RowScanner {
  readonly #slots: Int32Array;
  readonly #points: number;
  /** The first and last number that a repeat of the header would have. */
  readonly #headerEnds: number[];

  private constructor(
    readonly file: TextFile,
    readonly builder: TableBuilder,
    readonly separator: number,
    header: readonly Token[],
  ) {
    const { names, plans } = builder.columns;
    const columns = plans.flatMap((plan) => plan.columns);
    this.#slots = new Int32Array(names.length).fill(-1);
    columns.forEach((column, slot) => (this.#slots[column] = slot));
    this.#points = columns.length;
    this.#headerEnds = [columns[0], columns.at(-1) ?? 0].map((column) => looseNumber(header[column]));
    // A batch of a stream is to stay small.
    file.blockBytes = Math.max(file.blockBytes, Math.min(LARGE_BLOCK, builder.dialect.reading.batchCells));
  }

  /** A scanner, if the file is of a kind that it can read and mostly curves. */
  static for(
    file: TextFile,
    builder: TableBuilder,
    delimiter: string,
    header: readonly Token[],
  ): RowScanner | undefined {
    const { dialect, columns } = builder;
    const points = columns.plans.reduce((sum, plan) => sum + plan.columns.length, 0);
    const isPlain = /^[\t!-~]$/.test(delimiter) && delimiter !== dialect.knownMark && file.isBytewise();
    const suits = isPlain && 2 * points > columns.names.length && dialect.reading.settings.skipFooter === undefined;
    if (!suits || dialect.hasNumericMissing || !hasWasmSimd()) return undefined;
    return new RowScanner(file, builder, delimiter.charCodeAt(0), header);
  }

  async *blocks(pieces: readonly Uint8Array[], general: GeneralReader): AsyncGenerator<RowBlock | undefined> {
    const { file, separator } = this;
    const { knownMark, reading } = this.builder.dialect;
    const mark = knownMark?.charCodeAt(0);
    const layout = { slots: this.#slots, separator, mark, hasUsualMissing: !reading.settings.na };
    const scanned =
      mark === separator || !file.isBytewise() ? undefined : await scanLines(quietly(reading.job), pieces, layout);
    if (!scanned) {
      yield general.read(await file.decode(joinBytes(pieces), general.line));
      return;
    }
    try {
      const { starts, text } = scanned;
      const rows = this.#textCells(scanned);
      const expectedRows = Math.ceil(((file.size ?? 0) * rows.length) / starts[rows.length]);
      const decode = (from: number, to?: number): Promise<string> =>
        file.decode(text.uint8().slice(starts[from], to), general.line);
      let unread = 0;
      for (let from = 0; from < rows.length; from++) {
        // A footer is judged by the row before it, so that one is left to the general reader too.
        let to = from;
        while (rows[to] && rows[to + 1]) to++;
        if (to === from) continue;
        if (unread < from) yield general.read(await decode(unread, starts[from]));
        unread = from;
        if (general.isBetweenRows()) {
          const [first, line] = [from, general.line];
          const own = rows.slice(from, to) as Token[][];
          const values = (): Float64Array => scanned.values.float64().subarray(first * this.#points, to * this.#points);
          [unread, general.line] = [to, line + own.length];
          yield { rows: own, lines: own.map((_, i) => line + i), scanned: { values, expectedRows } };
        }
        from = to;
      }
      yield general.read(await decode(unread));
    } finally {
      scanned.dispose();
    }
  }

  /** Each line's cells other than the curves', or nothing if it is not plainly a row of data. */
  #textCells({ regular, spans, text, values }: ScannedLines): (Token[] | undefined)[] {
    const [bytes, numbers, m] = [text.uint8(), values.float64(), this.#points];
    const count = this.#slots.length - m;
    const [first, last] = this.#headerEnds;
    return Array.from(regular, (isRegular, row) => {
      if (!isRegular || (numbers[row * m] === first && numbers[(row + 1) * m - 1] === last)) return undefined;
      const tokens: Token[] = [];
      for (let at = 2 * row * count; tokens.length < count; at += 2) {
        const cell = this.file.decodeCell(bytes, spans[at], spans[at + 1]);
        if (cell === undefined) return undefined;
        tokens.push(cell.startsWith(QUOTE) ? cell.slice(0, -1) : cell);
      }
      return looksLikeAside(bare(tokens.find((token) => !isBlank(token)))) ? undefined : tokens;
    });
  }
}
