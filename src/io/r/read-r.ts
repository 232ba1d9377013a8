import type { Table } from "../../table/table.js";
import { tableOfObjects } from "../objects/side-by-side.js";
import type { Reading } from "../reading.js";
import { unserialize } from "./unserialize.js";

/** An .rds or .rda file. */
export async function readR(reading: Reading, bytes: Uint8Array): Promise<Table> {
  try {
    const { value, isWorkspace } = unserialize(reading, bytes);
    return await tableOfObjects(reading, value, isWorkspace);
  } catch (cause) {
    throw reading.damaged("R file", cause);
  }
}
