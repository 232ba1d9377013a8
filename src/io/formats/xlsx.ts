import { show } from "../../core/options.js";
import { ambiguous } from "../../table/advice.js";
import { formatDate } from "../../table/parse-date.js";
import type { Table } from "../../table/table.js";
import { peek } from "../bytes.js";
import { letters } from "../names.js";
import type { DecimalMark } from "../options.js";
import type { Zip } from "../packing/zip.js";
import type { Reading } from "../reading.js";
import { findDecimalMark } from "../sheet/numbers.js";
import { readSheet } from "../sheet/sheet.js";
import { isNumber, QUOTE, type RowBlock, type Token } from "../sheet/tokens.js";
import { type Attributes, readWorkbook, stringVisitor, visitXml, type Workbook } from "./xlsx-parts.js";

type Sheet = Workbook["sheets"][number];

interface SheetRow {
  line: number;
  /** With holes where cells are empty. */
  cells: (string | number | undefined)[];
}

const MOST_COLUMNS = 16384;
const DAY = 86_400_000;
/** The serial number of 1 January 1970 in workbooks that count from 1900, and how much later those from 1904 start. */
const [EPOCH, LATER_START] = [25569, 1462];
const FIRST_ROWS = 100;

export async function* readXlsx(reading: Reading, zip: Zip): AsyncGenerator<Table> {
  const book = await readWorkbook(zip);
  const sheet = await chooseSheet(zip, book);
  reading.report.sheet = sheet.name;
  const mark = (reading.settings.decimal ??= markOfTextCells(reading, await firstRows(zip, book, sheet)));
  async function* blocks(): AsyncGenerator<RowBlock> {
    for await (const all of sheetRows(zip, book, sheet)) {
      const rows = all.filter(({ line }) => line > (reading.settings.skipRows ?? 0));
      reading.report.skippedRows += all.length - rows.length;
      yield {
        rows: rows.map(({ cells }) => Array.from(cells, (cell) => toToken(cell, mark))),
        lines: rows.map(({ line }) => line),
      };
    }
  }
  yield* readSheet(reading, blocks());
}

function toToken(cell: string | number | undefined, mark: DecimalMark): Token {
  if (typeof cell === "number") return String(cell).replace(".", mark);
  return cell?.startsWith(QUOTE) ? QUOTE + cell : (cell ?? "");
}

/** Numbers that were pasted as text keep the mark they were typed with. */
function markOfTextCells(reading: Reading, rows: SheetRow[]): DecimalMark {
  const texts = rows.flatMap(({ cells }) =>
    cells.filter((cell) => typeof cell === "string").map((text) => text.trim()),
  );
  const { mark, unclear } = findDecimalMark(texts);
  if (!unclear?.includes(",")) return mark ?? ".";
  const problem = `in the text ${show(unclear)}, "," could be the decimal mark or separate thousands`;
  throw ambiguous(reading.caller, problem, "decimal", [".", ","]);
}

async function firstRows(zip: Zip, book: Workbook, sheet: Sheet): Promise<SheetRow[]> {
  const rows = sheetRows(zip, book, sheet, false);
  const { head } = await peek(rows, (blocks) => blocks.flat().length >= FIRST_ROWS);
  await rows.return(undefined);
  return head.flat();
}

async function chooseSheet(zip: Zip, book: Workbook): Promise<Sheet> {
  const { reading } = zip;
  const { sheets } = book;
  const namesOf = (some: Sheet[]): string[] => some.map(({ name }) => name);
  const asked = reading.settings.sheet;
  if (asked !== undefined) {
    const sheet = sheets.find(({ name }) => name === asked) ?? sheets[Number(asked) - 1];
    if (sheet) return sheet;
    throw reading.lacks("the workbook has no sheet", asked, namesOf(sheets));
  }
  if (sheets.length === 0) throw reading.invalid("the workbook has no worksheet");
  if (sheets.length === 1) return sheets[0];
  const [filled, numeric]: Sheet[][] = [[], []];
  const holdsNumbers = ({ cells }: SheetRow): boolean =>
    cells.length > 1 && cells.some((cell) => isNumber(String(cell)));
  for (const sheet of sheets.filter(({ hidden }) => !hidden)) {
    const rows = await firstRows(zip, book, sheet);
    if (rows.length > 0) filled.push(sheet);
    if (rows.length > 1 && rows.some(holdsNumbers)) numeric.push(sheet);
  }
  const likely = numeric.length > 0 ? numeric : filled;
  if (likely.length > 1) {
    throw ambiguous(reading.caller, `${likely.length} sheets hold data`, "sheet", namesOf(likely).slice(0, 12));
  }
  const [sheet = sheets[0]] = likely;
  if (filled.length > 1) reading.note(`The sheet ${show(sheet.name)} was read, as no other holds numbers.`);
  return sheet;
}

/** A formula counts as the result that was saved with it; where that is `needed`, one without is refused. */
async function* sheetRows(zip: Zip, book: Workbook, sheet: Sheet, needed = true): AsyncGenerator<SheetRow[]> {
  const { reading } = zip;
  const done: SheetRow[] = [];
  let row: SheetRow = { line: 0, cells: [] };
  let cell = { column: -1, attributes: {} as Attributes, value: "", formula: false };
  let cellCount = 0;
  const inline = stringVisitor("is", (text) => (cell.value = text));
  const open = (element: string, attributes: Attributes): void => {
    inline.open(element, attributes);
    if (element === "row") [row, cell.column] = [{ line: Number(attributes.r) || row.line + 1, cells: [] }, -1];
    else if (element === "c")
      cell = { column: columnOf(attributes.r) ?? cell.column + 1, attributes, value: "", formula: false };
    else if (element === "mergeCell") reading.note("Merged cells count as their first cell; the others are empty.");
  };
  const close = (element: string, text: string): void => {
    inline.close(element, text);
    if (element === "v") cell.value = text;
    else if (element === "f") cell.formula = true;
    else if (element === "row" && row.cells.length > 0) {
      done.push(row);
      reading.assertExpansion((cellCount += 8 * row.cells.length), zip.bytes.length);
    } else if (element === "c" && cell.value !== "") {
      if (cell.column >= MOST_COLUMNS) throw new Error("a cell lies beyond the last column");
      row.cells[cell.column] = valueOf(book, cell.attributes, cell.value);
    } else if (element === "c" && needed && cell.formula && cell.attributes.t !== "str") {
      const problem = `the formula in cell ${letters(cell.column)}${row.line} was saved without its result`;
      throw reading.invalid(`${problem}; open the workbook in a spreadsheet program and save it again`);
    }
  };
  const steps = visitXml(zip, sheet.part, { open, close });
  try {
    while (!(await steps.next()).done) yield done.splice(0);
  } finally {
    await steps.return(undefined);
  }
}

function columnOf(reference?: string): number | undefined {
  const name = /^[A-Z]+/.exec(reference ?? "")?.[0];
  return name === undefined
    ? undefined
    : [...name].reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0) - 1;
}

function valueOf(
  { strings, styles, from1904 }: Workbook,
  { t: type = "n", s = "0" }: Attributes,
  text: string,
): string | number {
  if (type === "b") return text === "1" || text === "true" ? "TRUE" : "FALSE";
  if (type !== "s" && type !== "n") return text;
  const value = type === "s" ? strings[Number(text)] : Number(text);
  if (value === undefined || Number.isNaN(value)) throw new Error(`a cell holds ${show(text)}`);
  const style = styles[Number(s)] ?? 0;
  if (typeof value === "string") return value;
  if (style === "time") return Math.round(value * DAY) / (DAY / 24);
  if (style !== "date")
    return style > 1 && Number.isInteger(value) && value >= 0 ? String(value).padStart(style, "0") : value;
  // Spreadsheets count a 29 February 1900 that never was.
  const days = from1904 ? value + LATER_START : value < 60 ? value + 1 : value;
  return formatDate(Math.round((days - EPOCH) * DAY));
}
