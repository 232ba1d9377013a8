import { messageOf } from "../../kernels/runtime/error.js";
import { formatResults, measureAll } from "./measure.js";
import type { GpuBackend } from "./workloads.js";

const buttons = document.querySelectorAll("button");
const status = document.querySelector("[role=status]") as HTMLElement;
const table = document.querySelector("pre") as HTMLElement;

async function run(backend: GpuBackend): Promise<void> {
  for (const button of buttons) button.disabled = true;
  status.textContent = "Running…";
  table.textContent = "";
  try {
    await measureAll(backend, [], (soFar) => (table.textContent = formatResults(backend, soFar)));
    status.textContent = "Done.";
  } catch (error) {
    status.textContent = messageOf(error);
  } finally {
    for (const button of buttons) button.disabled = false;
  }
}

for (const button of buttons) button.addEventListener("click", () => run(button.value as GpuBackend));
