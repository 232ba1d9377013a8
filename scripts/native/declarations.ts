// Reads the KERNEL functions of a C file, and writes the C that checks and calls them.
import { existsSync, readFileSync } from "node:fs";

interface Parameter {
  name: string;
  /** Of the elements, for a pointer. */
  type: string;
  isPointer: boolean;
  marks: Partial<Record<"ITEMS" | "SIZE" | "WHERE" | "OPTIONAL", string>>;
}

interface Declaration {
  name: string;
  parameters: Parameter[];
  /** Whether it replaces both instances of a generic WebAssembly function. */
  isGeneric: boolean;
}

const SCALARS: Record<string, { kind: string; wasm: string }> = {
  int: { kind: "INT", wasm: "i32" },
  bool: { kind: "INT", wasm: "bool" },
  uint32_t: { kind: "UNSIGNED", wasm: "u32" },
  float: { kind: "REAL", wasm: "f32" },
  double: { kind: "REAL", wasm: "f64" },
  Real: { kind: "REAL", wasm: "T" },
};
const POINTER_KINDS: Record<string, string> = { float: "FLOATS", double: "DOUBLES", Real: "REALS" };

/** The comma-separated items of the brackets that open at `start`. */
function itemsInBrackets(text: string, start: number): string[] {
  const items = [""];
  for (let at = start + 1, depth = 0; at < text.length && (depth > 0 || text[at] !== ")"); at++) {
    depth += Number(text[at] === "(") - Number(text[at] === ")");
    if (text[at] === "," && depth === 0) items.push("");
    else items[items.length - 1] += text[at];
  }
  return items.map((item) => item.replace(/\s+/g, " ").trim());
}

function readParameter(place: string, text: string): Parameter {
  const [, type, star, name] = /^(?:const )?(\w+) ?(\*?) ?(?:restrict )?(\w+)/.exec(text) ?? [];
  const marks: Parameter["marks"] = text.includes("OPTIONAL") ? { OPTIONAL: "" } : {};
  for (const { 1: mark, index } of text.matchAll(/\b(ITEMS|SIZE|WHERE)\(/g)) {
    marks[mark as "SIZE"] = itemsInBrackets(text, index + mark.length)[0];
  }
  if (star && !marks.SIZE) throw new Error(`${place}: ${name} needs a SIZE(...)`);
  if (name === "to" && !marks.ITEMS) throw new Error(`${place}: to needs an ITEMS(...)`);
  if (!star && !SCALARS[type]) throw new Error(`${place}: "${text}" is none of ${Object.keys(SCALARS).join(", ")}`);
  return { name, type, isPointer: star === "*", marks };
}

function declare(path: string, name: string, parameters: Parameter[]): Declaration {
  const twin = path.replace(/\.c$/, ".as.ts");
  const text = existsSync(twin) ? readFileSync(twin, "utf8") : "";
  const [, generic, list] = new RegExp(`^export function ${name}(<T>)?\\(([^)]*)\\)`, "m").exec(text) ?? [];
  if (list === undefined) throw new Error(`${path}: ${twin} exports no ${name}`);
  const theirs = [...list.matchAll(/_?(\w+): (\w+)/g)].map(([, parameter, type]) => `${parameter}: ${type}`).join(", ");
  const ours = parameters.map((p) => `${p.name}: ${p.isPointer ? "usize" : SCALARS[p.type].wasm}`).join(", ");
  if (ours !== theirs) throw new Error(`${path}: ${name} takes\n  ${ours}\nbut in ${twin}\n  ${theirs}`);
  return { name, parameters, isGeneric: generic !== undefined };
}

function readDeclarations(path: string): Declaration[] {
  const text = readFileSync(path, "utf8").replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, "");
  return [...text.matchAll(/^KERNEL void (\w+)\(/gm)].map(({ 0: opening, 1: name, index }) => {
    const items = itemsInBrackets(text, index + opening.length - 1);
    const parameters = items.map((item) => readParameter(`${path}, ${name}`, item));
    return declare(path, name, parameters);
  });
}

function describeKernel({ name, parameters }: Declaration, suffix: string, set: string): string {
  const lines = (line: (parameter: Parameter, at: number) => string | false | undefined): string =>
    parameters.map(line).filter(Boolean).join("\n  ");
  const kindOf = ({ type, isPointer }: Parameter): string =>
    isPointer ? (POINTER_KINDS[type] ?? "BYTES") : SCALARS[type].kind;
  const valueOf = (parameter: Parameter, at: number): string => {
    if (parameter.isPointer) return `arguments_[${at}].pointer`;
    return `(${parameter.type})${kindOf(parameter) === "REAL" ? "" : "(int64_t)"}arguments_[${at}].number`;
  };
  const conditionOf = ({ name, type, isPointer, marks }: Parameter): string | undefined =>
    marks.WHERE ?? (type === "int" && !isPointer ? `${name} >= 0` : undefined);
  return `
static const Parameter ${name}Parameters[] = {
  ${lines((p) => `{"${p.name}", ${kindOf(p)}, ${"OPTIONAL" in p.marks}},`)}
};
_Static_assert(${parameters.length} <= MOST_PARAMETERS, "too many parameters");

static const char *${name}Measure(const Argument *arguments_, Wide *sizes_) {
  ${lines((p, at) => !p.isPointer && `__attribute__((unused)) ${kindOf(p) === "REAL" ? p.type : "Wide"} ${p.name} = ${valueOf(p, at)};`)}
  ${lines((p) => conditionOf(p) && `if (!(${conditionOf(p)})) return ${JSON.stringify(conditionOf(p))};`)}
  sizes_[TO] = ${parameters[1].marks.ITEMS};
  ${lines((p, at) => p.isPointer && `sizes_[${at}] = (Wide)sizeof(${p.type}) * (${p.marks.SIZE});`)}
  return NULL;
}

static void ${name}Call(const Argument *arguments_) { ${name}(${parameters.map(valueOf).join(", ")}); }

const Kernel ${name}${suffix}_${set} = {"${name}${suffix}", ${parameters.length}, ${name}Parameters, ${name}Measure, ${name}Call};
`;
}

/** A C file in one precision. */
interface Instance {
  /** As WebAssembly exports them. */
  names: string[];
  /** The file with each of its functions as a `Kernel`, named for the instruction set. */
  source(set: string): string;
}

/** The file as it is, and again in float64 if it has generic functions. */
export function instancesOf(path: string): Instance[] {
  const instance = (declarations: Declaration[], suffix: string, prelude: string): Instance => ({
    names: declarations.map(({ name }) => name + suffix),
    source: (set) =>
      `${prelude}#include "${path}"\n${declarations.map((one) => describeKernel(one, suffix, set)).join("")}`,
  });
  const all = readDeclarations(path);
  const generic = all.filter(({ isGeneric }) => isGeneric);
  return [instance(all, "", ""), instance(generic, "64", "#define FLOAT64\n")].filter(({ names }) => names.length > 0);
}

/** The definition of `INSTRUCTION_SETS`. */
export function tableSource(names: string[], sets: string[]): string {
  const lists = sets.flatMap((set) => [
    ...names.map((name) => `extern const Kernel ${name}_${set};`),
    `static const Kernel *const ${set}[] = {${names.map((name) => `&${name}_${set}, `).join("")}NULL};`,
  ]);
  const table = `const InstructionSet INSTRUCTION_SETS[] = {${sets.map((set) => `{"${set}", ${set}}, `).join("")}{0}};`;
  return [`#include "kernels/runtime/native/kernel.h"`, ...lists, table, ""].join("\n");
}
