import { show } from "../../core/options.js";
import { advise, ambiguous } from "../../table/advice.js";
import { isSpectralName } from "../orientation.js";
import type { Reading } from "../reading.js";
import { hasBareNumber } from "./dialect.js";
import { isEvenlySpaced, looseNumber, runsOneWay, startsWithClass, startsWithGrid } from "./headless.js";
import { bare, isBlank, isQuoted, isValue, missingTest, type RowBlock, type Token } from "./tokens.js";

/** Where the names and the data are among the first rows that are not empty. */
interface HeaderPlace {
  /** -1 if there is none. */
  header: number;
  firstData: number;
  /** What the first column of a sheet without a header was found to hold. */
  first?: "class" | "grid";
}

/** How many rows are looked at. A preamble may take up to half of them. */
export const SAMPLE_ROWS = 400;

const LABEL_NAME = /(?:^|[\W_])(?:id|name|class|label|sample|subject|group|type|station|curve|date|time|wave\w+)$/i;
/** What may stand in a row of units under any column. */
const NO_UNIT = /^(?:[[(].*[\])]|[-–#]|units?)$/i;
const UNIT =
  /^(?:[%‰°]|°?[CFK]|a\.?u\.?|ppm|ppb|counts?|days?|weeks?|months?|years?|hours?|min|sec|h|d|deg\w*|cm-1|dB|[nµμumck]?(?:m|s|g|l|V|A|W|J|N|Pa|Hz|mol)[²³23]?(?:\/\S{1,5})?)$/;

export const filled = (row: readonly Token[]): number => row.reduce((count, token) => count + +!isBlank(token), 0);
export const extent = (row: readonly Token[]): number => row.findLastIndex((token) => !isBlank(token)) + 1;
export const isComment = (row: readonly Token[]): boolean => /^(?:#(?![A-Z/]+[!?0]*$)|```|\/\/|%\s)/.test(row[0]);

function median(values: readonly number[]): number {
  return [...values].sort((a, b) => a - b)[values.length >> 1] ?? 0;
}

/** What the rows of the data look like, judged by the later half of the sample. */
class Profile {
  readonly fill: number;
  readonly extent: number;
  /** The columns that mostly hold numbers or dates. */
  readonly numeric: number[];
  readonly #quotedIsText: boolean;

  constructor(
    rows: readonly Token[][],
    readonly isMissing: (text: string) => boolean,
    readonly separator = "\n",
  ) {
    const body = rows.slice(rows.length >> 1).filter((row) => !isComment(row));
    this.fill = median(body.map(filled));
    this.extent = median(body.map(extent));
    this.#quotedIsText = hasBareNumber(rows.slice(1));
    const some = body.slice(0, 20);
    this.numeric = Array.from({ length: this.extent }, (_, j) => j).filter((j) => {
      const values = some.filter((row) => this.isValue(row[j])).length;
      return values > 0 && values >= some.filter((row) => this.isWord(row[j])).length;
    });
  }

  isValue(token: Token = ""): boolean {
    const isLabel =
      /^0\d+$/.test(bare(token)) || (this.#quotedIsText && isQuoted(token) && !token.includes(this.separator));
    return !isLabel && isValue(bare(token));
  }

  isWord(token?: Token): boolean {
    return !this.isValue(token) && !this.isMissing(bare(token));
  }

  isData(row: readonly Token[]): boolean {
    const cells = this.numeric.map((j) => row[j]);
    return (
      2 * filled(row) > this.fill &&
      !isComment(row) &&
      cells.some((token) => this.isValue(token)) &&
      !cells.some((token) => this.isWord(token))
    );
  }

  /** Whether a row has enough cells to name the columns. R leaves out the name of the first. */
  covers(row: readonly Token[]): boolean {
    return 2 * (filled(row) + +isBlank(row[0])) > this.fill && extent(row) >= this.extent - 1;
  }
}

/** An instrument may list more settings below a short spectrum than that has points. */
function beforeTrailer(rows: readonly Token[][]): readonly Token[][] {
  const isPoint = (row: readonly Token[]): boolean =>
    filled(row) > 1 && row.every((token) => isBlank(token) || isValue(bare(token)));
  const end = rows.findLastIndex(isPoint) + 1;
  const points = rows.slice(rows.slice(0, end).findLastIndex((row) => !isPoint(row)) + 1, end);
  const isTrailed = end > 0 && !rows.slice(end).some((row) => isValue(bare(row[0])));
  return isTrailed && startsWithGrid(points, extent(points[0])) ? rows.slice(0, end) : rows;
}

/** Tells titles, the header and a row of units from the data, as far as the options leave that open. */
export function findHeader(reading: Reading, sample: RowBlock): HeaderPlace {
  const { skipRows, headerRows, na, by, curves, arg, ids, text } = reading.settings;
  const { rows } = sample;
  const profile = new Profile(beforeTrailer(rows), missingTest(na).value, reading.report.separator?.[0]);
  const start = rows.findIndex(
    (row, i) =>
      profile.isData(row) &&
      (i + 1 === rows.length || profile.isData(rows[i + 1]) || filled(row) > 2) &&
      Math.max(filled(row), filled(rows[i + 1] ?? [])) >= profile.fill,
  );
  const isSpectrum =
    start >= 0 && profile.numeric.length === profile.extent && startsWithGrid(rows.slice(start), profile.extent);
  const mayTurn = isSpectrum && by !== "row" && curves && arg === undefined && ids.length + text.length === 0;
  if (headerRows === 0) {
    const first = isSpectrum ? start : rows.findIndex((row) => !isComment(row) && profile.covers(row));
    const firstData = skipRows === undefined ? Math.max(0, first) : 0;
    return { header: -1, firstData, first: mayTurn && profile.extent === 2 ? "grid" : undefined };
  }
  let header = skipRows === undefined ? pickHeader(sample, profile, start) : 0;
  if (headerRows !== undefined) return { header, firstData: header + headerRows };
  if (isSpectrum && skipRows === undefined) header = spectrumHeader(rows, profile, header, start);
  if (profile.isData(rows[header]) && !isGrid(rows, header, profile)) {
    const data = rows.slice(header).filter((row) => profile.isData(row));
    if (mayTurn) return { header: -1, firstData: header, first: "grid" };
    if (by !== "column" && startsWithClass(data)) return { header: -1, firstData: header, first: "class" };
    const problem = `line ${sample.lines[header]} holds numbers, which could be the grid or the first row of data`;
    throw ambiguous(reading.caller, problem, "header", [true, false]);
  }
  if (mayBeSpoiltData(rows[header], profile)) {
    reading.note(
      `Line ${sample.lines[header]} was taken as the header, though it is mostly numbers in no order; if it is data, pass ${advise("header", false)}.`,
    );
  }
  return { header, firstData: header + (hasUnitsRow(reading, sample, header, profile) ? 2 : 1) };
}

/** One word among a first row's values makes it look like a header. */
function mayBeSpoiltData(row: readonly Token[], profile: Profile): boolean {
  const numbers = row.map((token) => (profile.isValue(token) ? Number(bare(token)) : NaN)).filter(Number.isFinite);
  const turns = numbers.filter((value, j) => j > 1 && (value - numbers[j - 1]) * (numbers[j - 1] - numbers[j - 2]) < 0);
  return !profile.isData(row) && numbers.length > 0.75 * row.length && turns.length > 2;
}

/** An instrument's settings, as `Averages;20`, can be as wide as its data. Names stand right above the data, or nowhere. */
function spectrumHeader(rows: readonly Token[][], profile: Profile, picked: number, start: number): number {
  const isNames = (row?: readonly Token[]): boolean =>
    row !== undefined && profile.covers(row) && !row.some((token) => profile.isValue(token));
  const above = rows[start - 1] ?? [];
  const isSetting =
    profile.extent === 2 && picked > 0 && !profile.isData(above) && !isNames(above) && !isSpectralName(bare(above[0]));
  const isAdjacent = rows
    .slice(picked + 1, start)
    .every(
      (row) => isNames(row) || isComment(row) || row.every((token) => isBlank(token) || NO_UNIT.test(bare(token))),
    );
  if (picked === start || (isAdjacent && !(isSetting && picked === start - 1))) return picked;
  if (!isNames(above)) return start;
  return isNames(rows[start - 2]) && above.every((token) => NO_UNIT.test(bare(token)) || UNIT.test(bare(token)))
    ? start - 2
    : start - 1;
}

function pickHeader({ rows, lines }: RowBlock, profile: Profile, start: number): number {
  if (start < 0) {
    const first = rows.findIndex((row) => !isComment(row) && profile.covers(row) && extent(row) >= profile.extent);
    return Math.max(0, first);
  }
  let [best, top] = [start, -Infinity];
  rows.slice(0, start).forEach((row, i) => {
    if (!profile.covers(row)) return;
    const cells = filled(row) + +isBlank(row[0]) + +(row.length === profile.extent - 1 && row.every(isQuoted));
    const named = profile.numeric.some((j) => profile.isWord(row[j])) && !row.some((token) => profile.isValue(token));
    const afterGap = i > 0 && lines[i] > lines[i - 1] + 1 && !rows[i - 1].some((token) => token.includes("\n"));
    const score = Math.min(cells, profile.extent) + 1.5 * +named + 0.25 * +afterGap - 0.5 * +isComment(row);
    if (score > top) [best, top] = [i, score];
  });
  return best;
}

/** Whether a row of numbers is a header: it has a column's name, or it runs one way and is unlike the rows below. */
function isGrid(rows: readonly Token[][], header: number, profile: Profile): boolean {
  if (rows[header].some((token) => LABEL_NAME.test(bare(token)))) return true;
  const [own, ...below] = rows.slice(header, header + 11).map((row) => profile.numeric.map((j) => looseNumber(row[j])));
  // Dates above numbers.
  if (own.length > 1 && own.every(Number.isNaN)) return below.some((values) => !values.every(Number.isNaN));
  if (own.length < 2 || !runsOneWay(own)) return false;
  if (isBlank(rows[header][0]) || liesApart(own, below)) return true;
  if (own.length > 2 && isEvenlySpaced(own)) return below.length === 0 || !below.every(isEvenlySpaced);
  return own.length > 4 && !below.some(runsOneWay);
}

/** Whether each number is further from those below it than twice their range. */
function liesApart(own: number[], below: number[][]): boolean {
  return own.every((value, j) => {
    const column = below.map((values) => values[j]).filter(Number.isFinite);
    const [low, high] = [Math.min(...column), Math.max(...column)];
    return column.length > 2 && Math.max(low - value, value - high) > 2 * (high - low);
  });
}

function hasUnitsRow(reading: Reading, { rows, lines }: RowBlock, header: number, profile: Profile): boolean {
  const row = rows[header + 1];
  if (!row || profile.numeric.length === 0 || row.some((token) => profile.isValue(token))) return false;
  const numeric = new Set(profile.numeric);
  // A label such as "m" before empty cells is a row of data.
  const isUnit = (token: Token, j: number): boolean =>
    isBlank(token) || NO_UNIT.test(bare(token)) || (UNIT.test(bare(token)) && numeric.has(j));
  const isSpectral = isSpectralName(bare(rows[header][0])) && profile.isWord(row[0]) && !isSpectralName(bare(row[1]));
  if (isSpectral && UNIT.test(bare(row[0]).replace(/[[\]()]/g, ""))) return true;
  if (row.every(isUnit) && profile.numeric.some((j) => !isBlank(row[j]))) return true;
  const words = profile.numeric.filter((j) => profile.isWord(row[j]));
  if (words.length < Math.max(2, profile.numeric.length / 2) || isComment(row)) return false;
  if (row.every((token, j) => bare(token) === bare(rows[header][j]))) return false;
  const [first, second] = [lines[header], lines[header + 1]];
  const problem = `lines ${first} and ${second} (${show(bare(row[words[0]]))}, …) could both be the header`;
  const lower = `the lower takes ${advise("skipRows", second - 1)}, but if the names are in the upper`;
  throw ambiguous(reading.caller, `${problem}: ${lower}`, "header", [2]);
}
