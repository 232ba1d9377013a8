import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { AddonExports, AddonStatus } from "./addon.js";

/** Opens the addon that scripts/build-native.ts left in `folder`. `wanted` is the value of `TENSORFDA_NATIVE`. */
export function openAddon(folder: string, wanted: string | undefined): AddonStatus {
  if (wanted === "0") return { reason: "TENSORFDA_NATIVE is 0" };
  // The name keeps a tarball's addon from being tried on another platform.
  const platform = `${process.platform}-${process.arch}`;
  const [path, excuse] = ["node", "txt"].map((extension) => join(folder, `${platform}.${extension}`));
  if (!existsSync(path)) {
    if (existsSync(excuse)) return { reason: readFileSync(excuse, "utf8") };
    return { reason: `this copy has no addon for ${platform}; an install from git builds one` };
  }
  const module = { exports: {} as AddonExports };
  try {
    process.dlopen(module, path);
  } catch (error) {
    return { reason: `the addon did not load: ${(error as Error).message}` };
  }
  const sets = Object.keys(module.exports.sets);
  if (sets.length === 0) return { reason: "this processor lacks AVX2" };
  const set = !wanted || wanted === "1" ? sets[0] : wanted;
  if (sets.includes(set)) return { addon: module.exports, path, set };
  return { reason: `TENSORFDA_NATIVE is ${JSON.stringify(wanted)}, and here it can be 0, 1, ${sets.join(" or ")}` };
}

let status: AddonStatus | undefined;

export function addonStatus(): AddonStatus {
  try {
    status ??= openAddon(
      join(fileURLToPath(import.meta.url), "../../../generated/native"),
      process.env.TENSORFDA_NATIVE,
    );
  } catch (error) {
    // As in a program bundled into CommonJS, or one that may not read files.
    status = { reason: `the addon could not be looked for: ${(error as Error).message}` };
  }
  return status;
}
