import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";

/** A main effect or an interaction: its variables, in the order in which the formula first names them. */
export type Term = readonly string[];

export interface Formula {
  /** Main effects, then two-way interactions and so on, each in the order written. */
  terms: Term[];
  /** Every name in the text, those of removed terms too. */
  names: string[];
}

interface Token {
  kind: "name" | "symbol" | "end";
  text: string;
  at: number;
}

const MAX_TERMS = 1024;
const MAX_NESTING = 50;

const TOKEN = /\s*(([\p{L}_.][\p{L}\p{M}\p{N}_.]*)|`([^`]*)`|"([^"]*)"|'([^']*)'|\S)/guy;

const ADVICE = new Map([
  ["~", "leave out the left side and the ~: the curves are the response"],
  ["/", "write b nested in a as a + a:b"],
  ["^", "write the interactions out with : or *"],
  ["(", "functions are not evaluated; add the result to the data as a column, or name the variable in factors"],
]);

/** Reads `+`, `-`, `*`, `:` and parentheses with R's precedence. Nothing in the text is ever run. */
export function parseFormula(caller: string, text: string): Formula {
  return new Parser(caller, text).parse();
}

export function termLabel(term: Term): string {
  return term.join(":");
}

/** Tells terms apart even where their names hold colons. */
function termKey(term: Term): string {
  return JSON.stringify(term);
}

function tokenize(text: string): Token[] {
  const tokens = Array.from(text.matchAll(TOKEN), ({ 0: padded, 1: token, index, ...groups }): Token => {
    const name = groups[2] ?? groups[3] ?? groups[4] ?? groups[5];
    const at = index + padded.length - token.length;
    return name === undefined ? { kind: "symbol", text: token, at } : { kind: "name", text: name, at };
  });
  return [...tokens, { kind: "end", text: "", at: text.length }];
}

class Parser {
  readonly #tokens: Token[];
  readonly #names: string[];
  #next = 0;

  constructor(
    private readonly caller: string,
    private readonly text: string,
  ) {
    this.#tokens = tokenize(text);
    this.#names = [...new Set(this.#tokens.filter(({ kind }) => kind === "name").map((token) => token.text))];
  }

  parse(): Formula {
    this.#accept("~");
    const terms = this.#sum(0);
    if (this.#tokens[this.#next].kind !== "end") throw this.#unexpected("+, -, * or :");
    if (terms.length === 0) throw this.#error("removes all its terms, so there is nothing to test");
    return { terms: terms.sort((a, b) => a.length - b.length), names: this.#names };
  }

  #sum(depth: number): Term[] {
    let terms = this.#product(depth);
    for (;;) {
      if (this.#accept("+")) terms = this.#distinct([...terms, ...this.#product(depth)]);
      else if (this.#accept("-")) {
        const removed = new Set(this.#product(depth).map(termKey));
        terms = terms.filter((term) => !removed.has(termKey(term)));
      } else return terms;
    }
  }

  #product(depth: number): Term[] {
    let terms = this.#interaction(depth);
    while (this.#accept("*")) {
      const right = this.#interaction(depth);
      terms = this.#distinct([...terms, ...right, ...this.#cross(terms, right)]);
    }
    return terms;
  }

  #interaction(depth: number): Term[] {
    let terms = this.#operand(depth);
    while (this.#accept(":")) terms = this.#distinct(this.#cross(terms, this.#operand(depth)));
    return terms;
  }

  #operand(depth: number): Term[] {
    if (this.#tokens[this.#next].kind === "name") return [[this.#tokens[this.#next++].text]];
    if (!this.#accept("(")) throw this.#unexpected("a variable");
    if (depth === MAX_NESTING) throw this.#error(`nests more than ${MAX_NESTING} parentheses`);
    const terms = this.#sum(depth + 1);
    if (!this.#accept(")")) throw this.#unexpected("a closing parenthesis");
    return terms;
  }

  #cross(left: Term[], right: Term[]): Term[] {
    this.#limit(left.length * right.length);
    return left.flatMap((a) => right.map((b) => this.#names.filter((name) => a.includes(name) || b.includes(name))));
  }

  #distinct(terms: Term[]): Term[] {
    const byKey = new Map(terms.map((term) => [termKey(term), term]));
    this.#limit(byKey.size);
    return [...byKey.values()];
  }

  #limit(count: number): void {
    if (count > MAX_TERMS) throw this.#error(`expands to more than ${MAX_TERMS} terms; use + in place of some *`);
  }

  #accept(symbol: string): boolean {
    const { kind, text } = this.#tokens[this.#next];
    if (kind !== "symbol" || text !== symbol) return false;
    this.#next++;
    return true;
  }

  #unexpected(expected: string): TensorFdaError {
    const { kind, text, at } = this.#tokens[this.#next];
    if (kind === "end") return this.#error(`ends where ${expected} should be`);
    if (kind === "symbol" && "`\"'".includes(text))
      return this.#error(`opens a quote at character ${at + 1} and never closes it`);
    const advice =
      ADVICE.get(text) ??
      (/^[01]$/.test(text) && this.#tokens[this.#next + 1].kind !== "name"
        ? "the intercept is always fitted"
        : "put a name that holds spaces or signs, or starts with a digit, in quotes or backticks");
    return this.#error(`has ${show(text)} at character ${at + 1}, where ${expected} should be; ${advice}`);
  }

  #error(problem: string): TensorFdaError {
    return new TensorFdaError("INVALID_FORMULA", this.caller, `the formula ${show(this.text)} ${problem}`);
  }
}
