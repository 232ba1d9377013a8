import type { Curves, Table } from "tensorfda";
import { type FileTable, readTable } from "tensorfda/io";
import { Plot, spaghetti } from "tensorfda/plot";
import demoText from "../../../data/seattle-hourly-normals.csv?raw";
import { Card } from "./card.js";
import { button, type Child, counted, dataTable, el, facts, formatNumber } from "./dom.js";
import { fileButton } from "./fields.js";
import { LongColumns } from "./long-columns.js";
import { signName } from "./read-labels.js";
import { offerChoices, ReadSettings } from "./read-settings.js";
import type { Dataset } from "./study.js";
import { forThePage } from "./wording.js";

const DEMO = new File([demoText], "seattle-hourly-normals.csv");
const DEMO_CREDIT = "Demo data: normal air temperature in Seattle (°C) by hour, one curve a day. NOAA, 1981–2010.";
const PREVIEW = { rows: 4, columns: 12 };

/** Takes a file, and shows how it was read. */
export class DataCard extends Card {
  readonly #settings = new ReadSettings(() => this.#read());
  readonly #long = new LongColumns(() => this.#read());
  readonly #onData: (dataset?: Dataset) => void;
  #file = DEMO;

  constructor(onData: (dataset?: Dataset) => void) {
    const summary = "Drop a file anywhere on the page: CSV, Excel, R, MATLAB, NumPy, JCAMP and more, wide or long.";
    super("data", "Data", summary, "No data yet.");
    this.#onData = onData;
    const choose = fileButton("Open a file", (file) => this.open(file), "primary narrow");
    this.form.append(
      choose,
      button("Demo data", () => this.open(DEMO), "narrow"),
      this.#long.element,
      this.#settings.element,
    );
  }

  open(file = DEMO): void {
    this.#file = file;
    this.#settings.options = {};
    this.#long.offer();
    this.#read();
  }

  #read(): void {
    const [file, options] = [this.#file, { ...this.#settings.options, ...this.#long.options }];
    this.clear();
    this.#onData();

    void this.compute(
      `Reading ${file.name}`,
      async (run) => {
        const table = await readTable(file, { ...options, ...run, onNote: undefined });
        run.signal.throwIfAborted();
        if (table.curveNames.length > 0) this.#onData({ table, options });
        else this.#long.offer(table);
        return describe(file, table);
      },
      (error) => {
        const choices = offerChoices(error, (choice) => {
          this.#settings.options = { ...this.#settings.options, ...choice };
          this.#read();
        });
        if (!choices) this.#settings.element.open = true;
        return choices;
      },
    );
  }
}

function describe(file: File, table: FileTable): Child[] {
  const { format, compression, encoding, separator, decimal, sheet, object, skippedRows, layout, notes } = table.report;
  const noCurves =
    "No curves were found. If each row is one point of a curve, check the three menus and press Make curves.";
  return [
    el("div", {}, el("h3", {}, file.name), file === DEMO && el("p", { className: "note" }, DEMO_CREDIT)),
    table.curveNames.length === 0 && el("div", { className: "alert", role: "alert" }, el("p", {}, noCurves)),
    facts([
      ["Format", compression ? `${format}, ${compression}` : format],
      ["Encoding", encoding],
      ["Separator", separator && signName(separator)],
      ["Decimal mark", decimal && signName(decimal)],
      ["Sheet", sheet],
      ["Object", object],
      ["Skipped", skippedRows ? counted(skippedRows, "row") : undefined],
      ["Layout", layout],
      ["Size", `${counted(table.length, "row")}, ${counted(table.names.length, "column")}`],
      ...table.curveNames.map((name) => [`Curve ${name}`, describeGrid(table.curves(name))] as const),
    ]),
    notes.length > 0 && el("ul", { className: "note" }, ...notes.map((note) => el("li", {}, forThePage(note)))),
    preview(table),
  ];
}

function describeGrid({ grid, gridType, hasGaps }: Curves): string {
  const text = (point: number): string =>
    gridType === "date" ? new Date(point).toISOString().slice(0, 10) : formatNumber(point, 5);
  return `${counted(grid.length, "point")} from ${text(grid[0])} to ${text(grid[grid.length - 1])}${hasGaps ? ", with gaps" : ""}`;
}

function preview(table: Table): HTMLElement {
  const names = table.names.slice(0, PREVIEW.columns);
  const rows = Array.from({ length: Math.min(PREVIEW.rows, table.length) }, (_, row) =>
    names.map((name) =>
      table.typeOf(name) === "curves" ? sparkline(table.curves(name), row) : table.scalars(name)[row],
    ),
  );
  const caption = `First ${counted(rows.length, "row")}${names.length < table.names.length ? ` and ${names.length} columns` : ""}`;
  return dataTable(
    caption,
    names.map((name) => `${name} (${table.typeOf(name)})`),
    rows,
  );
}

function sparkline(x: Curves, row: number): HTMLElement {
  const cell = el("span", { className: "sparkline" });
  const draw = async (): Promise<void> => {
    const line = await spaghetti(x.take([row]), { stroke: "#0072b2", strokeWidth: 1.2, gaps: "bridge" });
    cell.append(
      Plot.plot({ width: 120, height: 20, margin: 2, axis: null, ariaLabel: `Curve ${row + 1}`, marks: [line] }),
    );
  };
  void draw();
  return cell;
}
