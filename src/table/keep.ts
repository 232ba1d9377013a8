import { TensorFdaError } from "../../kernels/runtime/error.js";
import { show } from "../core/options.js";
import { Table } from "./table.js";

/** The columns that `keep` and `drop` leave, in their order. Those in `needed` count as kept. */
export function selectColumns(
  caller: string,
  data: Table,
  { keep, drop = [] }: { keep?: readonly string[]; drop?: readonly string[] },
  needed: readonly string[],
): Table {
  for (const name of [...(keep ?? []), ...drop]) data.find(caller, name);
  const both = drop.find((name) => needed.includes(name) || keep?.includes(name));
  if (both !== undefined) {
    throw new TensorFdaError("INVALID_OPTION", caller, `${show(both)} is in drop, but another option needs it`);
  }
  const [kept, dropped] = [new Set([...(keep ?? data.names), ...needed]), new Set(drop)];
  return new Table([...data.stored].filter(([name]) => kept.has(name) && !dropped.has(name)));
}
