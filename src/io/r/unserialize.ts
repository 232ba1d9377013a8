import { show } from "../../core/options.js";
import { latin1 } from "../bytes.js";
import { LIMITS, type Reading } from "../reading.js";
import { NA_INTEGER, openInput, type RInput } from "./input.js";
import { CODE, entriesOf, itemsOf, NO_ATTRIBUTES, NULL, numbersOf, type RValue } from "../objects/values.js";

/** The codes that open each item: R's types, and above 230 those of the serialisation itself. */
// prettier-ignore
const Code = {
  symbol: 1, pairlist: 2, closure: 3, environment: 4, promise: 5, call: 6, special: 7, builtin: 8, characters: 9,
  logical: 10, integer: 13, double: 14, complex: 15, string: 16, dots: 17, list: 19, expression: 20, bytecode: 21,
  pointer: 22, weakReference: 23, raw: 24, s4: 25,
  alternative: 238, attributedPairlist: 239, attributedCall: 240, baseEnvironment: 241, emptyEnvironment: 242,
  sharedUse: 243, sharedDefinition: 244, persistent: 247, package: 248, namespace: 249, baseNamespace: 250,
  missingArgument: 251, unbound: 252, globalEnvironment: 253, null: 254, reference: 255,
};

const PAIRS = [Code.pairlist, Code.closure, Code.promise, Code.call, Code.dots];
const NAMED_ENVIRONMENTS = [Code.persistent, Code.package, Code.namespace];
const CONSTANTS = [
  Code.baseEnvironment,
  Code.emptyEnvironment,
  Code.baseNamespace,
  Code.missingArgument,
  Code.unbound,
  Code.globalEnvironment,
];
const COMPILED_PAIRS = [Code.call, Code.pairlist, Code.attributedCall, Code.attributedPairlist];
const [HAS_ATTRIBUTES, HAS_TAG, IS_LATIN1] = [1 << 9, 1 << 10, 1 << 14];

/** Each takes a few hundred bytes of the JavaScript heap. */
const MOST_OBJECTS = 2 ** 22;
const MOST_SHARED_STRINGS = 2 ** 16;

/** The value in an .rds file, or the named list of those in an .rda file. Nothing in it is evaluated. */
export function unserialize(reading: Reading, bytes: Uint8Array): { value: RValue; isWorkspace: boolean } {
  const isWorkspace = bytes[0] === "R".charCodeAt(0);
  const input = openInput(isWorkspace ? bytes.subarray(bytes.indexOf(10) + 1) : bytes);
  const [version] = [input.integer(), input.integer(), input.integer()];
  if (version !== 2 && version !== 3) throw new Error(`it has the unknown version ${version}`);
  const encoding = version === 3 ? latin1(input.text(input.integer()).subarray(0, 64)) : "";
  return { value: new Parser(reading, input, encoding, bytes.length).item(), isWorkspace };
}

function legacyDecoder(encoding: string): TextDecoder {
  try {
    return new TextDecoder(
      /^utf/i.test(encoding) ? "windows-1252" : encoding.replace(/^CP936$/, "gbk").replace(/^CP932$/, "sjis"),
    );
  } catch {
    return new TextDecoder("windows-1252");
  }
}

class Parser {
  readonly #references: RValue[] = [];
  readonly #strings = new Map<string, string>();
  readonly #utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  readonly #latin1 = legacyDecoder("");
  readonly #native: TextDecoder;
  #depth = 0;
  #objects = 0;
  #expanded = 0;

  constructor(
    readonly reading: Reading,
    readonly input: RInput,
    encoding: string,
    readonly size: number,
  ) {
    this.#native = legacyDecoder(encoding);
  }

  item(flags = this.input.integer()): RValue {
    return this.#nested(() => this.#read(flags));
  }

  #nested<T>(read: () => T): T {
    if (++this.#depth > LIMITS.depth) throw this.reading.tooLarge(`R objects are nested over ${LIMITS.depth} deep`);
    if (++this.#objects > MOST_OBJECTS) {
      throw this.reading.tooLarge(
        `the file has over ${MOST_OBJECTS} R objects; save only the data, as a matrix or data frame`,
      );
    }
    const value = read();
    this.#depth--;
    return value;
  }

  #read(flags: number): RValue {
    const { input } = this;
    const code = flags & 0xff;
    if (code === Code.null) return NULL;
    if (CONSTANTS.includes(code)) return CODE;
    if (PAIRS.includes(code)) return this.#pairs(flags);
    if (code === Code.alternative) return this.#alternative();
    if (code === Code.reference) {
      const known = this.#references[(flags >>> 8 || input.integer()) - 1];
      if (!known) throw new Error("it refers to an object that it does not hold");
      return known;
    }
    if (code === Code.symbol) {
      const symbol: RValue = { type: "symbol", name: this.#string() ?? "NA", attributes: NO_ATTRIBUTES };
      this.#references.push(symbol);
      return symbol;
    }
    if (code === Code.environment || NAMED_ENVIRONMENTS.includes(code)) {
      this.#references.push(CODE);
      input.integer();
      if (code === Code.environment) this.#skip(4);
      else this.#many(() => this.#string());
      return CODE;
    }
    const value = this.#body(code, flags);
    if (!(flags & HAS_ATTRIBUTES)) return value;
    const attributes = new Map(entriesOf(this.item()));
    return value === CODE ? CODE : { ...value, attributes };
  }

  #body(code: number, flags: number): RValue {
    const { input } = this;
    const attributes = NO_ATTRIBUTES;
    switch (code) {
      case Code.logical:
      case Code.integer:
        return { type: code === Code.logical ? "logical" : "number", values: this.#integers(), attributes };
      case Code.double:
        return { type: "number", values: input.doubles(this.#length()), attributes };
      case Code.string:
        return { type: "string", values: this.#many(() => this.#string()), attributes };
      case Code.list:
        return { type: "list", values: this.#many(() => this.item()), attributes };
      default:
        this.#skipBody(code, flags);
        return CODE;
    }
  }

  #skipBody(code: number, flags: number): void {
    const { input } = this;
    if (code === Code.pointer || code === Code.weakReference) this.#references.push(CODE);
    if (code === Code.pointer) this.#skip(2);
    else if (code === Code.expression) this.#skip(this.#length());
    else if (code === Code.complex) input.doubles(2 * this.#length());
    else if (code === Code.raw) input.skipRaw(this.#length());
    else if (code === Code.special || code === Code.builtin) input.text(input.integer());
    else if (code === Code.characters) this.#string(flags);
    else if (code === Code.bytecode) {
      input.integer();
      this.#skipCompiled();
    } else if (code !== Code.s4 && code !== Code.weakReference)
      throw new Error(`it has an object of the unknown type ${code}`);
  }

  #skip(count: number): void {
    for (let k = 0; k < count; k++) this.item();
  }

  /** Long vectors give their length in two halves. */
  #length(): number {
    const { input } = this;
    const short = input.integer();
    const length = short === -1 ? input.integer() * 2 ** 32 + (input.integer() >>> 0) : short;
    input.expect(length, 1);
    return length;
  }

  #many<T>(read: () => T): T[] {
    const length = this.#length();
    this.input.expect(length, 4);
    this.reading.assertShape(length, 1);
    return Array.from({ length }, read);
  }

  #integers(): Float64Array {
    const length = this.#length();
    this.input.expect(length, 4);
    const values = new Float64Array(length);
    for (let k = 0; k < length; k++) {
      const value = this.input.integer();
      values[k] = value === NA_INTEGER ? NaN : value;
    }
    return values;
  }

  #string(flags = this.input.integer()): string | null {
    if ((flags & 0xff) !== Code.characters) throw new Error("a string is missing");
    const length = this.input.integer();
    if (length === -1) return null;
    const text = this.#decode(this.input.text(length), (flags & IS_LATIN1) !== 0);
    const shared = this.#strings.get(text);
    if (shared !== undefined) return shared;
    this.reading.countText(text);
    if (this.#strings.size < MOST_SHARED_STRINGS) this.#strings.set(text, text);
    return text;
  }

  #decode(bytes: Uint8Array, isLatin1: boolean): string {
    try {
      if (!isLatin1) return this.#utf8.decode(bytes);
    } catch {
      // Then it is in the encoding of the machine that wrote it.
    }
    // Outside streaming, some releases of Node decode windows-1252 as ISO 8859-1.
    return (isLatin1 ? this.#latin1 : this.#native).decode(bytes, { stream: true });
  }

  /** A chain of pairs is read in a loop, as it may be longer than the stack is deep. */
  #pairs(first: number): RValue {
    const [names, values]: [(string | null)[], RValue[]] = [[], []];
    let flags = first;
    for (; PAIRS.includes(flags & 0xff); flags = this.input.integer()) {
      if (flags & HAS_ATTRIBUTES) this.item();
      const tag = flags & HAS_TAG ? this.item() : NULL;
      names.push(tag.type === "symbol" ? tag.name : null);
      values.push(this.item());
    }
    this.item(flags);
    if ((first & 0xff) !== Code.pairlist) return CODE;
    return {
      type: "list",
      values,
      attributes: new Map([["names", { type: "string", values: names, attributes: NO_ATTRIBUTES }]]),
    };
  }

  /** Sequences, wrapped vectors and numbers not yet turned into text are stored as what they are made from. */
  #alternative(): RValue {
    const [[kind], state, attributes] = [itemsOf(this.item()), this.item(), new Map(entriesOf(this.item()))];
    const name = kind?.type === "symbol" ? kind.name : "";
    const [inner = NULL] = itemsOf(state);
    if (name.startsWith("wrap_")) return { ...inner, attributes };
    if (name === "deferred_string") {
      const numbers = numbersOf(inner) ?? [];
      this.#expand(32 * numbers.length);
      const values = Array.from(numbers, (value) =>
        Number.isNaN(value) ? null : String(Number(value.toPrecision(15))),
      );
      return { type: "string", values, attributes };
    }
    if (name !== "compact_intseq" && name !== "compact_realseq") {
      this.reading.note(`A vector that only the R package behind ${show(name)} can unpack was left out.`);
      return CODE;
    }
    const [length, start, step] = numbersOf(state) ?? [];
    if (!Number.isInteger(length) || length < 0) throw new Error("a sequence has no length");
    this.#expand(8 * length);
    return { type: "number", values: new Float64Array(length).map((_, k) => start + k * step), attributes };
  }

  #expand(bytes: number): void {
    this.reading.assertExpansion((this.#expanded += bytes), this.size);
    this.reading.assertBytes(this.#expanded, LIMITS.wholeBytes);
  }

  /** Compiled code: its instructions, then its constants. */
  #skipCompiled(): void {
    this.item();
    for (let count = this.input.integer(); count > 0; count--) {
      const code = this.input.integer();
      this.#nested(() => (code === Code.bytecode ? this.#skipCompiled() : this.#skipCompiledPairs(code)));
    }
  }

  #skipCompiledPairs(first: number): void {
    const { input } = this;
    for (let code = first; ; code = input.integer()) {
      if (code === Code.sharedUse || code === Code.sharedDefinition) input.integer();
      if (code === Code.sharedUse) return;
      if (code === Code.sharedDefinition) code = input.integer();
      if (!COMPILED_PAIRS.includes(code)) return this.#skip(1);
      this.#skip(code === Code.attributedCall || code === Code.attributedPairlist ? 2 : 1);
      this.#nested(() => this.#skipCompiledPairs(input.integer()));
    }
  }
}
