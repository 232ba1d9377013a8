import { existsSync, readdirSync, readFileSync } from "node:fs";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import { openInBun, setVariableInBun } from "./bun.node.js";

const LOADER = "libvulkan.so.1";
const GPU_FILES = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0"];
const DRIVER_FOLDERS = ["/usr/share", "/usr/local/share", "/etc", "/run/opengl-driver/share"];
const CHROMIUM_FOLDERS = [
  "/usr/lib/chromium",
  "/usr/lib/chromium-browser",
  "/usr/lib64/chromium-browser",
  "/opt/google/chrome",
];
const MAPPED_FILES = "/proc/self/maps";
const RTLD_NODELETE = 0x1000;

function chosenDriver(): string | undefined {
  return process.env.VK_DRIVER_FILES || process.env.VK_ICD_FILENAMES || undefined;
}

function hasEntries(folder: string): boolean {
  try {
    return readdirSync(folder).length > 0;
  } catch {
    return false;
  }
}

/** Whether the user has named a driver, or the machine has both a GPU and some driver. */
export function hasVulkanDriver(): boolean {
  if (chosenDriver()) return true;
  const folders = [...DRIVER_FOLDERS, ...(process.env.XDG_DATA_DIRS?.split(":") ?? [])];
  return GPU_FILES.some(existsSync) && folders.some((folder) => hasEntries(join(folder, "vulkan/icd.d")));
}

/** The manifest of the software driver that comes with Chromium, unless the user has chosen a driver. */
export function findSwiftShader(): string | undefined {
  if (process.platform !== "linux" || chosenDriver()) return undefined;
  const folders = process.env.CHROMIUM_PATH ? [dirname(process.env.CHROMIUM_PATH)] : [];
  return [...folders, ...CHROMIUM_FOLDERS].map((folder) => join(folder, "vk_swiftshader_icd.json")).find(existsSync);
}

/** Node refuses a library that is not an addon, but only after loading it, and this flag keeps it loaded. */
function loadLoader(path: string): boolean {
  try {
    if (process.versions.bun) openInBun(path, { vkGetInstanceProcAddr: {} });
    else process.dlopen({ exports: {} }, path, constants.dlopen.RTLD_LAZY | RTLD_NODELETE);
  } catch {
    // Each runtime words this refusal, and a missing file, in its own way. What counts is whether the library is there.
  }
  return existsSync(MAPPED_FILES) && readFileSync(MAPPED_FILES, "utf8").includes("/libvulkan.so");
}

/** Loads the system's Vulkan loader or else Chromium's, so that Dawn finds it by name. */
export function loadVulkan(): boolean {
  const driver = chosenDriver() ?? findSwiftShader();
  const folders = driver ? [dirname(driver), ...CHROMIUM_FOLDERS] : CHROMIUM_FOLDERS;
  return [LOADER, ...folders.map((folder) => join(folder, LOADER))].some(loadLoader);
}

/** Mesa's layer for choosing a GPU asks the desktop, and prints errors where there is none. */
function quietMesa(): Record<string, string> {
  const leftAlone = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME", "NODEVICE_SELECT"];
  return leftAlone.some((name) => name in process.env) ? {} : { NODEVICE_SELECT: "1" };
}

function setVariable(name: string, value?: string): void {
  if (process.versions.bun && process.platform === "linux") setVariableInBun(name, value);
  else if (value === undefined) Reflect.deleteProperty(process.env, name);
  else process.env[name] = value;
}

/** Sets up Vulkan's environment for the duration of `work` only, so that child processes do not inherit it. */
export async function withDriver<T>(manifest: string | undefined, work: () => Promise<T>): Promise<T> {
  const variables = { ...quietMesa(), ...(manifest && { VK_ICD_FILENAMES: manifest }) };
  for (const [name, value] of Object.entries(variables)) setVariable(name, value);
  try {
    return await work();
  } finally {
    for (const name of Object.keys(variables)) setVariable(name);
  }
}
