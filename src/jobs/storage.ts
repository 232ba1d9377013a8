import { realpath, stat } from "node:fs/promises";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { show } from "../core/options.js";

/** The folder that all machines share, under the name that this one has for it. */
export class SharedStorage {
  private constructor(
    private readonly caller: string,
    readonly root: string,
    /** Work within one process may use any file. */
    private readonly isConfined: boolean,
  ) {}

  static async open(caller: string, root: string, isConfined: boolean): Promise<SharedStorage> {
    const status = await stat(root).catch(() => undefined);
    if (!status?.isDirectory()) throw new TensorFdaError("FILE_ACCESS", caller, `the root ${show(root)} is no folder`);
    return new SharedStorage(caller, await realpath(root), isConfined);
  }

  /** How jobs name a path of this machine. The path need not exist yet. */
  async nameOf(path: string): Promise<string> {
    return this.#inside(path, await withoutLinks(resolve(path))).replaceAll(sep, "/");
  }

  /** The reverse, for a name that may be anything. */
  async pathOf(name: unknown): Promise<string> {
    if (typeof name !== "string" || name.includes("\0") || (this.isConfined && isAbsolute(name)))
      throw new TensorFdaError(
        "INVALID_INPUT",
        this.caller,
        `a job's paths must be relative to the root, got ${show(name)}`,
      );
    const path = await withoutLinks(resolve(this.root, name));
    this.#inside(name, path);
    return path;
  }

  /** The same for what is to be read. A pipe or a device could not be read twice, or might never end. */
  async fileOf(name: unknown): Promise<string> {
    const path = await this.pathOf(name);
    const status = await stat(path).catch(() => undefined);
    if (status?.isFile()) return path;
    const problem = status ? "it is no ordinary file" : "there is no such file";
    throw new TensorFdaError("FILE_ACCESS", this.caller, `cannot read ${show(name)}: ${problem}`);
  }

  /** What changes when the file does. */
  async stampOf(name: string): Promise<string> {
    const { size, mtimeMs, ctimeMs } = await stat(await this.fileOf(name));
    return `${size} ${mtimeMs} ${ctimeMs}`;
  }

  #inside(given: string, path: string): string {
    const name = relative(this.root, path);
    if (!this.isConfined || (name.split(sep)[0] !== ".." && !isAbsolute(name))) return name;
    const problem = `${show(given)} leads outside the root; put the file under it, without a link that leaves it`;
    throw new TensorFdaError("INVALID_INPUT", this.caller, problem);
  }
}

/** Follows the links in as much of a path as exists. */
async function withoutLinks(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch {
    return path === dirname(path) ? path : resolve(await withoutLinks(dirname(path)), relative(dirname(path), path));
  }
}
