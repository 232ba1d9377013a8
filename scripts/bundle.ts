// Bundles the compiled modules for Node, which spends far longer finding and linking a module than reading it.
// Browsers keep one module a file, from which a bundler can drop what a page does not use.
import { chmodSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { build } from "rolldown";

const OUTPUT = "dist/node";
/** What `import "tensorfda"` does not reach. */
const OTHER_ENTRIES = /^dist\/src\/(io|plot|server|jobs|cli)\//;

const manifest = JSON.parse(readFileSync("package.json", "utf8")) as {
  exports: Record<string, { node?: string; default?: string }>;
  dependencies: Record<string, string>;
};
const packageOf = (specifier: string): string => /^(@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? specifier;

/** The dependencies that every program loads are bundled too. */
function eagerDependencies(): Set<string> {
  const specifiers = ["dist/src", "dist/kernels"]
    .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: "utf8" }).map((path) => join(folder, path)))
    .filter((path) => path.endsWith(".js") && !OTHER_ENTRIES.test(path.replaceAll("\\", "/")))
    .flatMap((path) => [...readFileSync(path, "utf8").matchAll(/^import .* from "([^"]+)"/gm)].map(([, name]) => name));
  return new Set(specifiers.map(packageOf).filter((name) => name in manifest.dependencies));
}

function licenceOf(folder: string): string {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${folder} is bundled, but has no licence file`);
  return `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(join(folder, file), "utf8")}`;
}

const entries = Object.values(manifest.exports).flatMap(({ node, default: modules }) =>
  node && modules ? [[node.slice(`./${OUTPUT}/`.length, -".js".length), modules] as const] : [],
);
const eager = eagerDependencies();
const isExternal = (id: string, importer = ""): boolean => {
  // This one finds the addon from where its own file lies.
  if (id === "#addon") return true;
  if (/^[.#\0]/.test(id) || isAbsolute(id) || importer.includes("node_modules")) return false;
  return !eager.has(packageOf(id));
};

/**
 * TensorFlow.js is CommonJS in Node, and to import that, Node first scans its megabyte for names, which takes longer than
 * running it. `require` gives the same instance. Bundlers, Bun and Deno get the plain modules through `exports`.
 */
function requireTensorflow(code: string): string | undefined {
  const required = code.replace(
    /^import (\{[^}]*\}) from ("@tensorflow\/tfjs-(?:core|backend-cpu)");/gm,
    (_, names: string, from: string) =>
      `const ${names.replaceAll(" as ", ": ")} = requireFrom(import.meta.url)(${from});`,
  );
  return required === code ? undefined : `import { createRequire as requireFrom } from "node:module";\n${required}`;
}

const { output } = await build({
  plugins: [{ name: "require-tensorflow", renderChunk: requireTensorflow }],
  input: {
    ...Object.fromEntries(entries),
    cli: "./dist/src/cli/main.js",
    // For tests, which ask what ran.
    "internal/kernel": "./dist/kernels/runtime/kernel.js",
    "internal/pool": "./dist/kernels/runtime/wasm/pool.js",
  },
  platform: "node",
  external: isExternal,
  // One binary is imported both ways on purpose: see `loadNow`.
  checks: { ineffectiveDynamicImport: false },
  output: {
    dir: OUTPUT,
    chunkFileNames: "chunks/[name]-[hash].js",
    comments: { jsdoc: false },
    // One file for all that the main entry needs at once, however the lazy parts share it.
    codeSplitting: { groups: [{ name: "core", test: /dist[\\/]src[\\/]index\.js$/ }] },
  },
});
chmodSync(join(OUTPUT, "cli.js"), 0o755);

const modules = output.flatMap((file) => (file.type === "chunk" ? file.moduleIds : []));
const folders = modules.flatMap((id) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(id.replaceAll("\\", "/"))?.[0] ?? []);
writeFileSync(join(OUTPUT, "LICENSES.txt"), [...new Set(folders)].sort().map(licenceOf).join("\n\n"));
