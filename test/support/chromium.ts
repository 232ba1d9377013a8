import { existsSync } from "node:fs";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import type { Browser, Page } from "playwright";

function findChromium(): string | undefined {
  if (process.env.CHROMIUM_PATH) return process.env.CHROMIUM_PATH;
  const folders = (process.env.PATH ?? "").split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

const NO_CHROMIUM = "Chromium was not found: install it, or set CHROMIUM_PATH";

const executablePath = findChromium();

/** Tests that need Chromium skip without it, but never in CI: there they run, and fail. */
export const skipChromium = !executablePath && !process.env.CI;

/** By default software WebGPU and WebGL, so that every machine gives the same results. No traffic of Chromium's own. */
export function launchOptions({ hardware = false } = {}): { executablePath: string; args: string[] } {
  if (!executablePath) throw new Error(NO_CHROMIUM);
  const adapter = hardware ? ["--enable-gpu"] : ["--use-webgpu-adapter=swiftshader", "--use-angle=swiftshader"];
  const quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
  // With this feature SwiftShader takes seconds to compile a shader that uses workgroup memory.
  const quick = "--disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension";
  return {
    executablePath,
    args: ["--enable-unsafe-webgpu", "--enable-unsafe-swiftshader", quick, ...adapter, ...quiet],
  };
}

export async function launchChromium(options?: { hardware?: boolean }): Promise<Browser> {
  const { chromium } = await import("playwright");
  return chromium.launch(launchOptions(options));
}

interface PageOptions {
  /** A TypeScript module. It is bundled for the browser with the library's source. */
  module: URL;
  /** Whether the page is cross-origin isolated, which threads need. */
  isolated?: boolean;
  /** Whether Chromium may use the machine's GPU, where it has one. */
  hardware?: boolean;
  /** The page's Content-Security-Policy. */
  policy?: string;
}

async function serve({ module, isolated, policy }: PageOptions): Promise<Server> {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(module)],
    bundle: true,
    format: "esm",
    target: "es2022",
    conditions: ["tensorfda-source"],
    write: false,
  });
  const isolation = { "cross-origin-opener-policy": "same-origin", "cross-origin-embedder-policy": "require-corp" };
  const server = createServer((request, response) => {
    const script = request.url === "/module.js";
    response.writeHead(200, {
      "content-type": script ? "text/javascript" : "text/html",
      ...(isolated && isolation),
      ...(policy && { "content-security-policy": policy }),
    });
    response.end(script ? outputFiles[0].contents : "<!doctype html><title>tensorfda</title>");
  });
  return new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(server)));
}

/** Calls an export of the module in the page. Arguments and result must be plain data. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- types do not cross into the page
type Call = (name: string, ...args: unknown[]) => Promise<any>;

/** Opens a page on localhost for the duration of `work`. */
export async function inChromium<T>(options: PageOptions, work: (call: Call, page: Page) => Promise<T>): Promise<T> {
  const server = await serve(options);
  let browser: Browser | undefined;
  try {
    browser = await launchChromium(options);
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
    // As source text, since test runners rewrite `import` inside functions.
    const call: Call = (name, ...args) =>
      page.evaluate(`import("/module.js").then((m) => m[${JSON.stringify(name)}](...${JSON.stringify(args)}))`);
    return await work(call, page);
  } finally {
    await browser?.close();
    server.close();
  }
}
