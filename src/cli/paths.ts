import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { show } from "../core/options.js";
import { commandError } from "./failure.js";

/** What file managers leave in folders. */
const NO_DATA = /^(?:\.|~\$|thumbs\.db$|desktop\.ini$)/i;

function statusOf(path: string): ReturnType<typeof statSync> {
  try {
    return statSync(path);
  } catch {
    // The reader says why, when it comes to the path.
    return undefined;
  }
}

/** One file as it is; several, or a folder's own in the order of their names, as a list. */
export function expandPaths(paths: readonly string[]): string | string[] {
  const isFolder = (path: string): boolean => path !== "-" && (statusOf(path)?.isDirectory() ?? false);
  if (paths.length === 1 && !isFolder(paths[0])) return paths[0];
  if (paths.includes("-")) throw commandError("INVALID_OPTION", "standard input cannot be one of several files");
  const { compare } = new Intl.Collator("en", { numeric: true });
  return paths.flatMap((path) => {
    if (!isFolder(path)) return [path];
    const names = readdirSync(path).filter((name) => !NO_DATA.test(name) && statusOf(join(path, name))?.isFile());
    if (names.length === 0) throw commandError("FILE_ACCESS", `the folder ${show(path)} holds no files`);
    return names.sort(compare).map((name) => join(path, name));
  });
}
