import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { escapeControls, show } from "../../core/options.js";
import { formatTable } from "../../core/text-table.js";
import { showPoint } from "../../curves/show-point.js";
import type { ReadOptions } from "../../io/options.js";
import type { FileTable } from "../../io/report.js";
import { isMissing } from "../../table/column.js";
import type { Action } from "../action.js";
import { describeFailure, forTheCommand } from "../failure.js";
import type { FileFlags } from "../flags.js";
import { Input } from "../input.js";
import { asFlags, otherReadings } from "../other-readings.js";

interface Alternative {
  flags: string;
  /** What the flags give, if the file was read again with them. */
  result?: string;
}

/** Reading a larger table once more for each alternative would keep the user waiting. */
const MOST_VALUES_REREAD = 2 ** 21;
const MOST_COLUMNS_SHOWN = 40;

export const action: Action<FileFlags> = async (terminal, paths, flags) => {
  const input = new Input(terminal, paths, flags);
  const name = escapeControls(input.name);
  const canReread = input.isRereadable();
  const tryOut = async (options: ReadOptions): Promise<Alternative[]> => {
    const result = await input.silently(options).then(outline, unlessOurs);
    return result === undefined ? [] : [{ flags: asFlags(options), result }];
  };
  const listed = (alternatives: Alternative[]): string =>
    formatTable(
      ["flags", "give"],
      alternatives.map((other) => [other.flags, other.result ?? "(not tried)"]),
    );

  const data = await input.silently().catch((error: unknown) => {
    if (canReread && error instanceof TensorFdaError && error.code === "AMBIGUOUS_FILE") return error;
    throw error;
  });
  if (data instanceof TensorFdaError) {
    const { option, choices } = (data.cause as TensorFdaError).cause as { option: string; choices: unknown[] };
    const alternatives: Alternative[] = [];
    for (const choice of choices) {
      const [tried = { flags: asFlags({ [option]: choice }), result: "a further question, or an error" }] =
        await tryOut({ [option]: choice });
      alternatives.push(tried);
    }
    const ambiguous = describeFailure(data);
    return terminal.report(flags.json, { file: input.name, ambiguous, alternatives }, [
      ambiguous,
      listed(alternatives),
    ]);
  }

  const { notes, curves, ...how } = data.report;
  const size = data.length * curves.reduce((sum, { points }) => sum + points, data.names.length);
  const alternatives: Alternative[] = [];
  for (const options of otherReadings(data, flags)) {
    const found = canReread && size <= MOST_VALUES_REREAD ? await tryOut(options) : [{ flags: asFlags(options) }];
    alternatives.push(...found.filter((other: Alternative) => other.result !== outline(data)));
  }
  const columns = data.names.map((column) => ({
    name: column,
    type: data.typeOf(column),
    detail: detailOf(data, column),
  }));
  const said = notes.map(forTheCommand);
  const settings = Object.entries(how).filter(([, value]) => value !== undefined);
  const json = { file: input.name, rows: data.length, ...how, columns, curves, notes: said, alternatives };
  await terminal.report(flags.json, json, [
    `${name}: ${outline(data)}`,
    formatTable(
      ["read with", ""],
      settings.map(([setting, value]) => [setting, show(value)]),
    ),
    formatTable(["column", "type", "holds"], columns.slice(0, MOST_COLUMNS_SHOWN).map(Object.values)) +
      (columns.length > MOST_COLUMNS_SHOWN ? `\n… and ${columns.length - MOST_COLUMNS_SHOWN} more` : ""),
    ...(said.length > 0 ? [["Notes", ...said.map((note) => `- ${note}`)].join("\n")] : []),
    ...(alternatives.length > 0 ? [`To read it otherwise\n${listed(alternatives)}`] : []),
  ]);
};

function unlessOurs(error: unknown): undefined {
  if (!(error instanceof TensorFdaError) || error.code === "ABORTED") throw error;
  return undefined;
}

const counted = (count: number, thing: string): string => `${count} ${thing}${count === 1 ? "" : "s"}`;

function outline(data: FileTable): string {
  const { curves } = data.report;
  if (curves.length === 0)
    return `${counted(data.length, "row")} of ${counted(data.names.length, "column")}, no curves`;
  const points = [...new Set(curves.map((curve) => curve.points))].join(" and ");
  return `${counted(data.length, "curve")} of ${points} points${curves.length > 1 ? `, in each of ${curves.length} columns` : ""}`;
}

function detailOf(data: FileTable, name: string): string {
  if (data.typeOf(name) === "curves") {
    const { points, gridType, hasGaps } = data.curves(name);
    const [first, last] = [points[0], points[points.length - 1]].map((point) => showPoint(point, gridType));
    return `${counted(points.length, "point")} from ${first} to ${last}${hasGaps ? ", with gaps" : ""}`;
  }
  const cells = data.scalars(name);
  const present = cells.filter((cell) => !isMissing(cell));
  const distinct = new Set(present.slice(0, 2 ** 20).map((cell) => (cell instanceof Date ? cell.getTime() : cell)));
  const missing = present.length < cells.length ? `, ${cells.length - present.length} missing` : "";
  return `${counted(distinct.size, "value")}${present.length > 0 ? `, such as ${show(present[0])}` : ""}${missing}`;
}
