import { TensorFdaError } from "tensorfda";
import type { ReadOptions } from "tensorfda/io";
import { button, type Child, el } from "./dom.js";
import { actions } from "./downloads.js";
import { type Choices, Select, TextField } from "./fields.js";
import { READ_LABELS, signName } from "./read-labels.js";

type Name = keyof ReadOptions;

const labelOf = (name: Name): string => READ_LABELS.get(name) ?? name;

/** Buttons for the choices that settle an ambiguous file, if the reader's error lists any. */
export function offerChoices(error: unknown, retry: (choice: ReadOptions) => void): Child {
  const { option, choices } = ((error instanceof TensorFdaError && error.cause) || {}) as {
    option?: Name;
    choices?: unknown[];
  };
  if (!option || !choices) return null;
  return actions(
    ...choices.map((choice) => button(`${labelOf(option)}: ${signName(choice)}`, () => retry({ [option]: choice }))),
  );
}

/** The options of `readTable` as a form. An empty field leaves the choice to the reader. */
export class ReadSettings {
  readonly element: HTMLDetailsElement;
  readonly #menus = new Map<Name, Select<unknown>>();
  readonly #texts = new Map<Name, { field: TextField; parse: (text: string) => unknown }>();
  /** What the user has settled, also for options that have no field. */
  #options: ReadOptions = {};

  constructor(onChange: () => void) {
    const list = (text: string): string[] => text.split(",").map((name) => name.trim());
    const fields = [
      this.#menu("duplicates", ["mean", "first", "last"]),
      this.#text("grid", (text) => ({ points: Number(text) })),
      this.#menu("separator", [",", ";", "\t", "|", " "]),
      this.#menu("decimal", [".", ","]),
      this.#text("encoding", String),
      this.#menu("header", [true, false, 2, 3]),
      this.#text("skipRows", Number),
      this.#text("skipFooter", Number),
      this.#menu("fill", [true, false]),
      this.#menu("by", ["row", "column"]),
      this.#menu("dateOrder", ["dmy", "mdy"]),
      this.#text("sheet", String),
      this.#text("object", String),
      this.#text("na", list),
      this.#text("text", list),
    ];
    const apply = (): void => {
      for (const [name, menu] of this.#menus) Object.assign(this.#options, { [name]: menu.value });
      for (const [name, { field, parse }] of this.#texts) {
        Object.assign(this.#options, { [name]: field.value === "" ? undefined : parse(field.value) });
      }
      onChange();
    };
    const form = el(
      "div",
      { className: "fields" },
      ...fields,
      el("button", { type: "submit", className: "primary", onclick: apply }, "Read again"),
    );
    this.element = el("details", {}, el("summary", {}, "Reading options"), form);
  }

  get options(): ReadOptions {
    return { ...this.#options };
  }

  set options(options: ReadOptions) {
    this.#options = options;
    for (const [name, menu] of this.#menus) menu.choose(options[name]);
    for (const [name, { field }] of this.#texts) {
      const value: unknown = options[name];
      field.control.value = String((value as { points?: number } | undefined)?.points ?? value ?? "");
    }
  }

  #menu(name: Name, values: unknown[]): HTMLElement {
    const choices: Choices<unknown> = [
      [undefined, "auto"],
      ...values.map((value) => [value, signName(value)] as const),
    ];
    const menu = new Select(labelOf(name), choices);
    this.#menus.set(name, menu);
    return menu.narrow();
  }

  #text(name: Name, parse: (text: string) => unknown): HTMLElement {
    const field = new TextField(labelOf(name), "auto");
    this.#texts.set(name, { field, parse });
    return field.narrow();
  }
}
