import { randomUUID } from "node:crypto";
import { type FileHandle, open, realpath, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf, TensorFdaError } from "../../kernels/runtime/error.js";
import { escapeControls } from "../core/options.js";
import type { ByteStream, FileContent } from "./bytes.js";

const CHUNK_BYTES = 2 ** 18;

const REASONS = new Map([
  ["ENOENT", "there is no such file or folder"],
  ["EISDIR", "it is a folder"],
  ["ENOTDIR", "a part of the path is not a folder"],
  ["EACCES", "permission is denied"],
  ["ENOSPC", "the disk is full"],
]);

function accessError(caller: string, verb: string, path: string | URL, cause: unknown): TensorFdaError {
  const reason = REASONS.get((cause as NodeJS.ErrnoException)?.code ?? "") ?? messageOf(cause);
  const problem = escapeControls(`cannot ${verb} "${String(path)}": ${reason}`);
  return new TensorFdaError("FILE_ACCESS", caller, problem, { cause });
}

/** A file's bytes. It is opened when they are first asked for, and closed when the iteration ends. */
export async function openPath(caller: string, path: string | URL): Promise<ByteStream> {
  const refuse = (cause: unknown): never => {
    throw accessError(caller, "read", path, cause);
  };
  const status = await stat(path).catch(refuse);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    const file = await open(path).catch(refuse);
    try {
      for (;;) {
        const { buffer, bytesRead } = await file.read(new Uint8Array(CHUNK_BYTES), 0, CHUNK_BYTES).catch(refuse);
        if (bytesRead === 0) return;
        yield bytesRead < CHUNK_BYTES ? buffer.slice(0, bytesRead) : buffer;
      }
    } finally {
      await file.close();
    }
  }
  return { chunks: chunks(), size: status.isFile() ? status.size : undefined };
}

/** Writes beside the target and renames, so that a reader sees the old file or the whole new one. */
export async function writePath(caller: string, path: string | URL, content: FileContent): Promise<void> {
  try {
    const given = path instanceof URL ? fileURLToPath(path) : path;
    const existing = await stat(given).catch(() => undefined);
    // Renaming onto a device or a pipe would replace it, and onto a link would cut the link.
    if (existing && !existing.isFile()) await fill(await open(given, "w"), content, false);
    else await replace(existing ? await realpath(given) : given, content, existing?.mode);
  } catch (cause) {
    throw cause instanceof TensorFdaError ? cause : accessError(caller, "write", path, cause);
  }
}

async function replace(target: string, content: FileContent, mode?: number): Promise<void> {
  const draft = join(dirname(target), `.${basename(target).slice(0, 40)}.${randomUUID()}.tmp`);
  try {
    await fill(await open(draft, "wx", mode), content, true);
    await rename(draft, target);
  } finally {
    await rm(draft, { force: true });
  }
}

async function fill(file: FileHandle, content: FileContent, flush: boolean): Promise<void> {
  try {
    const whole = typeof content === "string" || content instanceof Uint8Array;
    for await (const piece of whole ? [content] : content) await file.writeFile(piece);
    if (flush) await file.sync();
  } finally {
    await file.close();
  }
}
