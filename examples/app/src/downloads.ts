import type { Model, Table } from "tensorfda";
import { saveModel, toCsv } from "tensorfda/io";
import { button, el } from "./dom.js";

function save(name: string, content: BlobPart, type: string): void {
  const href = URL.createObjectURL(new Blob([content], { type }));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** `toCsv` keeps text such as `=1+1` from turning into a formula in a spreadsheet. */
export function csvButton(text: string, name: string, make: () => Table<unknown>): HTMLElement {
  return downloadButton(text, name, "text/csv", () => toCsv(make(), { bom: true }));
}

export function downloadButton(text: string, name: string, type: string, make: () => Promise<BlobPart>): HTMLElement {
  const problem = el("span", { className: "problem", role: "alert" });
  const download = async (): Promise<void> => {
    problem.textContent = "";
    save(name, await make(), type);
  };
  const report = (error: Error): void => void (problem.textContent = error.message);
  return el(
    "span",
    {},
    button(text, () => void download().catch(report), "download"),
    problem,
  );
}

export function modelButton(model: Model): HTMLElement {
  return downloadButton(
    "Model",
    "model.tfda",
    "application/octet-stream",
    async () => new Uint8Array(await saveModel(model)),
  );
}

export const actions = (...buttons: Node[]): HTMLElement => el("div", { className: "actions" }, ...buttons);
