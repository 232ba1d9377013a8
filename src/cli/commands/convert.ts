import { unnest } from "../../table/unnest.js";
import type { Action } from "../action.js";
import type { FileFlags } from "../flags.js";
import { Input } from "../input.js";
import { Output, type OutputFlags } from "../output.js";

interface ConvertFlags extends FileFlags, OutputFlags {
  to: "long" | "wide";
}

export const action: Action<ConvertFlags> = async (terminal, paths, flags) => {
  const output = new Output(terminal, flags);
  const input = new Input(terminal, paths, flags);
  const all = await input.whole();
  const wanted = input.curveNames(all);
  const data = all.drop(all.curveNames.filter((name) => !wanted.includes(name)));
  await output.writeTables([flags.to === "long" ? await unnest(data, terminal.progress("converting")) : data]);
};
