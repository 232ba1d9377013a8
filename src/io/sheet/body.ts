import { show } from "../../core/options.js";
import { advise, ambiguous } from "../../table/advice.js";
import type { Reading } from "../reading.js";
import { extent, filled, isComment } from "./header.js";
import { bare, isBlank, isNumber, isQuoted, isValue, type RowBlock, type Token } from "./tokens.js";

const TOTAL = /^(?:(?:grand )?totals?|totale|totaal|sum|summe|gesamt|somme|合計|合计|итого):?$/i;
const STATISTIC = /^(?:mean|average|avg|median|sd|std|stdev|mittelwert|moyenne):?$/i;
const REMARK = /^(?:sources?\b|notes?\b|quelle\b|\(\d+ rows?\b|\[?end\b|eof$|\*|[-=<>_+~]{3}|©|\cZ)/i;
/** How many rows wait until it is known whether they are the last. */
const FOOTER_ROWS = 12;

/** Whether text in a row's first cell could make the row pass for something other than data. */
export function looksLikeAside(text: string): boolean {
  return TOTAL.test(text) || STATISTIC.test(text) || REMARK.test(text) || isComment([text]);
}

function skipRow(reading: Reading, row: readonly Token[], line: number, what: string): void {
  reading.report.skippedRows++;
  reading.note(`Line ${line} (${show(bare(row.find((token) => !isBlank(token))))}) was skipped as ${what}.`);
}

/** Many rows get one note. */
export function skipRows(reading: Reading, { rows, lines }: RowBlock, what: string): void {
  if (rows.length <= 3) return rows.forEach((row, i) => skipRow(reading, row, lines[i], what));
  reading.report.skippedRows += rows.length;
  const first = show(bare(rows[0].find((token) => !isBlank(token))));
  reading.note(`Lines ${lines[0]} to ${lines.at(-1)} (${first}, …) were skipped as ${what}.`);
}

/** Below a spectrum, instruments list their settings: any number of rows that do not start with a point. */
export async function* withoutTrailer(
  reading: Reading,
  blocks: AsyncIterable<RowBlock>,
  firstLine: number,
): AsyncGenerator<RowBlock> {
  const isPoint = (row: readonly Token[]): boolean =>
    isValue(bare(row.find((token) => !isBlank(token)))) || /^\d+:\d\d/.test(bare(row[0]));
  let held: RowBlock[] = [];
  let hasData = false;
  for await (const block of blocks) {
    const end = block.rows.findLastIndex((row, i) => block.lines[i] >= firstLine && isPoint(row)) + 1;
    if (end > 0) {
      yield joinBlocks([...held, sliceBlock(block, 0, end)]);
      [held, hasData] = [[], true];
    }
    held.push(sliceBlock(block, end));
  }
  if (hasData) skipRows(reading, joinBlocks(held), "a footer");
  else yield* held;
}

export async function* withoutEmptyRows(blocks: AsyncIterable<RowBlock>): AsyncGenerator<RowBlock> {
  for await (const block of blocks) {
    const kept = block.scanned ? block : keepRows(block, (row) => !row.every(isBlank));
    if (kept.rows.length > 0) yield kept;
  }
}

function keepRows({ rows, lines }: RowBlock, keep: (row: Token[], line: number) => boolean): RowBlock {
  const kept: RowBlock = { rows: [], lines: [] };
  for (let i = 0; i < rows.length; i++) {
    if (!keep(rows[i], lines[i])) continue;
    kept.rows.push(rows[i]);
    kept.lines.push(lines[i]);
  }
  return kept;
}

export function joinBlocks(blocks: readonly RowBlock[]): RowBlock {
  const [rows, lines] = [blocks.map((block) => block.rows), blocks.map((block) => block.lines)];
  return { rows: ([] as Token[][]).concat(...rows), lines: ([] as number[]).concat(...lines) };
}

export function sliceBlock({ rows, lines }: RowBlock, from: number, to?: number): RowBlock {
  return { rows: rows.slice(from, to), lines: lines.slice(from, to) };
}

/** What the rows below a header are checked against. */
interface BodyShape {
  header: readonly Token[];
  firstLine: number;
  width: number;
  /** The first cells of the first rows: a label that recurs there is data, whatever it says. */
  labels: readonly string[];
}

/** The rows of data, each with at least `width` cells, without comments, repeated headers and a footer. */
export async function* bodyRows(
  reading: Reading,
  blocks: AsyncIterable<RowBlock>,
  shape: BodyShape,
): AsyncGenerator<RowBlock> {
  const waiting = reading.settings.skipFooter ?? FOOTER_ROWS;
  let held: RowBlock = { rows: [], lines: [] };
  for await (const block of blocks) {
    if (block.scanned) {
      yield checked(reading, held, shape);
      held = { rows: [], lines: [] };
      yield block;
      continue;
    }
    const rows = joinBlocks([held, keepRows(block, (row, line) => isData(reading, row, line, shape))]);
    const ready = Math.max(0, rows.rows.length - waiting);
    held = sliceBlock(rows, ready);
    yield checked(reading, sliceBlock(rows, 0, ready), shape);
  }
  const end = reading.settings.skipFooter === undefined ? footerStart(reading, held, shape) : 0;
  held.rows.slice(end).forEach((row, i) => skipRow(reading, row, held.lines[end + i], "a footer"));
  yield checked(reading, sliceBlock(held, 0, end), shape);
}

function isData(reading: Reading, row: Token[], line: number, { header, firstLine, width }: BodyShape): boolean {
  if (line < firstLine) return false;
  const repeats = row[0] === header[0] && width > 1 && header.every((name, j) => bare(name) === bare(row[j]));
  const remark = (row.length < width || (width > 1 && isBlank(row[1]))) && isComment(row) && isRemarkSized(row, width);
  if (repeats || remark) skipRow(reading, row, line, repeats ? "a repeat of the header" : "a comment");
  return !repeats && !remark;
}

function isRemarkSized(row: readonly Token[], width: number): boolean {
  return row.length < width || (filled(row) === 1 && /^\S*\s/.test(row[0]));
}

function footerStart(reading: Reading, { rows, lines }: RowBlock, { width, labels }: BodyShape): number {
  let end = rows.length;
  for (let i = end - 1; i > 0 && width > 1; i--) {
    const first = rows[i].find((token) => !isBlank(token)) ?? "";
    const text = bare(first);
    const recurs = labels.filter((label) => label === text).length > 1 || bare(rows[i - 1][0]) === text;
    const alone = extent(rows[i]) === 1 || (rows[i].length < width && REMARK.test(text));
    const isProtected = isQuoted(first) && !rows[i].every(isQuoted);
    const named = !recurs && !isProtected && rows[i].some((token) => isNumber(bare(token)));
    if (named && STATISTIC.test(text)) {
      const problem = `line ${lines[i]} (${show(text)}) could be a row of data or a summary below them`;
      if (i > 1 && looksLikeAside(bare(rows[i - 1][0]))) continue;
      throw ambiguous(reading.caller, problem, "skipFooter", [rows.length - i, 0]);
    }
    const afterGap = lines[i] > lines[i - 1] + 1 && /\p{L}.*\s/u.test(text);
    const isProse =
      rows[i].length < width && /\p{L}/u.test(text) && !isValue(text) && labels.slice(0, 5).every(isValue);
    if ((named && TOTAL.test(text)) || (alone && (afterGap || isProse || REMARK.test(text)))) end = i;
    else if (!alone) break;
  }
  return end;
}

function checked(reading: Reading, block: RowBlock, { width }: BodyShape): RowBlock {
  block.rows.forEach((row, i) => {
    if (row.length === width) return;
    if (row.length < width && (reading.settings.fill ?? reading.report.format === "xlsx")) {
      while (row.length < width) row.push("");
    }
    if (row.length >= width && extent(row) <= width) return;
    const advice =
      row.length < width
        ? extent(row) === 1 && !isValue(bare(row[0])) && /\s/.test(bare(row[0]))
          ? "complete it, or start it with # if it is a remark"
          : `complete it or, if rows may end early, pass ${advise("fill", true)}`
        : "put quotes around a cell that holds the separator, or name the extra column";
    const cells = row.length < width ? row.length : extent(row);
    const problem = `line ${block.lines[i]} has ${cells} ${cells === 1 ? "cell" : "cells"}, but the table has ${width} columns`;
    throw reading.invalid(`${problem}; ${advice}`);
  });
  return block;
}
