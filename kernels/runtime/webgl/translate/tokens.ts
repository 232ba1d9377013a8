const TOKEN = /0x[\da-f]+|\d+\.?\d*(?:e[-+]?\d+)?|\w+|<<|>>|&&|\|\||\+\+|--|->|[-+*/<>=!]=|\S/g;

/** A cursor over the tokens of WGSL source. */
export class Tokens {
  readonly #lines: string[];
  readonly #tokens: { text: string; line: number }[];
  #at = 0;

  constructor(source: string) {
    this.#lines = source.split("\n");
    this.#tokens = this.#lines.flatMap((code, line) =>
      (code.split("//")[0].match(TOKEN) ?? []).map((text) => ({ text, line })),
    );
  }

  /** Empty at the end. */
  peek(): string {
    return this.#tokens[this.#at]?.text ?? "";
  }

  take(): string {
    return this.peek() ? this.#tokens[this.#at++].text : this.fail("the source ends too soon");
  }

  /** Takes the next token if it is `text`. */
  skip(text: string): boolean {
    if (this.peek() !== text) return false;
    this.#at++;
    return true;
  }

  expect(...texts: string[]): void {
    for (const text of texts) {
      const found = this.take();
      if (found !== text) this.fail(`expected "${text}", found "${found}"`);
    }
  }

  /** Reads a list in parentheses. */
  list<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    this.expect("(");
    while (!this.skip(")")) {
      if (items.length > 0) this.expect(",");
      items.push(read());
    }
    return items;
  }

  fail(problem: string): never {
    const { line } = this.#tokens[this.#at - 1];
    throw new Error(`line ${line + 1} of a shader cannot run on WebGL: ${problem}, in: ${this.#lines[line].trim()}`);
  }
}
