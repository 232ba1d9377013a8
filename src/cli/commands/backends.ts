import { currentBackend, listBackends } from "../../core/backends/select.js";
import { formatTable } from "../../core/text-table.js";
import type { Action } from "../action.js";
import type { CommonFlags } from "../flags.js";

export const action: Action<CommonFlags> = async (terminal, _, { json }) => {
  const backends = await listBackends();
  const { name: backend, reason } = await currentBackend();
  const rows = backends.map(({ name, available, detail }) => [name, available ? "yes" : "no", detail]);
  const paragraphs = [formatTable(["backend", "available", "detail"], rows), `Using ${backend} (${reason})`];
  await terminal.report(json, { backend, reason, backends }, paragraphs);
};
