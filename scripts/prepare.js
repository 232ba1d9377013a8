// Makes any npm script work as the first command in a fresh clone: installs what is missing, and builds what is stale.
// `prepare.js` stops at the compiled kernels, which running from source needs; `prepare.js dist` builds the package.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const STAMP = "dist/.sources";

/** Output goes to standard error, so that a script's own output stays clean. */
function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

function hashOfSources() {
  const inFolders = ["src", "kernels"].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((path) => join(folder, path)),
  );
  const files = [...inFolders, "tsconfig.json", "package.json", "scripts/bundle.ts"]
    .filter((path) => statSync(path).isFile())
    .sort();
  return files.reduce((hash, path) => hash.update(path).update(readFileSync(path)), createHash("sha256")).digest("hex");
}

if (!existsSync("node_modules/assemblyscript")) run("npm ci --include=dev --ignore-scripts");
run("node --import tsx scripts/build-wasm.ts");
run("node --import tsx scripts/build-native.ts");

if (process.argv[2] === "dist") {
  const hash = hashOfSources();
  if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== hash) {
    rmSync("dist", { recursive: true, force: true });
    run("node node_modules/typescript/bin/tsc --noCheck");
    cpSync("kernels/generated/native", "dist/kernels/generated/native", { recursive: true });
    run("node --import tsx scripts/bundle.ts");
    writeFileSync(STAMP, hash);
  }
}
