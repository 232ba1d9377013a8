import { TensorFdaError } from "../../kernels/runtime/error.js";
import type { RunOptions } from "../core/job.js";
import { settings } from "../core/settings.js";
import { widthOf } from "../curves/batches.js";
import { Curves } from "../curves/curves.js";
import type { ReadOptions } from "../io/options.js";
import { readFiles } from "../io/read.js";
import { FileTable } from "../io/report.js";
import { total } from "../linalg/vectors.js";
import { Table } from "../table/table.js";
import { SharedStorage } from "./storage.js";

/** How every file of a batch is read. */
export interface Reading {
  options: ReadOptions;
  /** The curve column, where a file has several. */
  curve?: string;
}

/** The tables that a method with rounds will ask for again. They take at most the memory budget. */
const kept = new Map<string, { data: FileTable; bytes: number }>();

/** The file of a part, and what its task may use. */
export class PartFile {
  constructor(
    readonly storage: SharedStorage,
    /** Relative to the root. */
    readonly name: string,
    private readonly path: string,
    readonly reading: Reading,
    readonly run: RunOptions,
  ) {}

  /** Another file of the batch, read in the same way. */
  async sibling(name: string, options?: ReadOptions): Promise<PartFile> {
    const reading = { ...this.reading, options: { ...this.reading.options, ...options } };
    return new PartFile(this.storage, name, await this.storage.fileOf(name), reading, this.run);
  }

  async *tables(caller: "readTable" | "readBatches", label?: string, options?: ReadOptions): AsyncGenerator<FileTable> {
    const hints = { needsCurves: true, labels: label === undefined ? [] : [label] };
    for await (const data of readFiles(
      caller,
      this.path,
      { ...this.reading.options, ...options, signal: this.run.signal },
      hints,
    )) {
      if (data.length === 0) throw new TensorFdaError("INVALID_FILE", "batch", "there are no rows");
      for (const note of data.report.notes) this.run.onNote?.(note);
      yield data;
    }
  }

  async whole(label?: string): Promise<FileTable> {
    const tables = [];
    for await (const data of this.tables("readTable", label)) tables.push(data);
    return tables[0];
  }

  curvesIn(data: Table): Curves {
    return data.findCurves("batch", this.reading.curve);
  }

  /** The curves of the whole file, parsed only if this process has not kept them. */
  async curves(keep: boolean): Promise<Curves> {
    if (!keep) return this.curvesIn(await this.whole());
    const key = JSON.stringify([this.path, await this.storage.stampOf(this.name), this.reading]);
    const data = kept.get(key)?.data ?? (await this.whole());
    const x = this.curvesIn(data);
    kept.set(key, { data, bytes: 8 * data.curveNames.length * x.length * widthOf(x) });
    let bytes = total([...kept.values()].map((entry) => entry.bytes));
    for (const [oldest, entry] of kept) {
      if (bytes <= settings.memoryBudget) break;
      kept.delete(oldest);
      bytes -= entry.bytes;
    }
    return x;
  }
}
