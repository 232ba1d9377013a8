/** Takes the arguments of the WebAssembly function that it replaces, after the memory that they point into. */
type NativeFunction = (memory: Uint8Array, ...values: number[]) => void;

/** What addon.c exports. */
export interface AddonExports {
  /** The functions of each instruction set that this processor has, widest first. */
  sets: Record<string, Partial<Record<string, NativeFunction>>>;
  adviseHugePages(bytes: Uint8Array): void;
}

/** The addon with the instruction set in use, or the reason why there is none. */
export type AddonStatus =
  { addon: AddonExports; path: string; set: string; reason?: undefined } | { addon?: undefined; reason?: string };
