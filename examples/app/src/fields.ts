import type { MetricName } from "tensorfda";
import { el, fill } from "./dom.js";
import type { Study } from "./study.js";

let count = 0;

/** A labelled control. */
abstract class Field<Control extends HTMLInputElement | HTMLSelectElement> {
  readonly element: HTMLElement;

  constructor(
    label: string,
    readonly control: Control,
    ...more: Node[]
  ) {
    control.id = `field-${++count}`;
    this.element = el("div", { className: "field" }, el("label", { htmlFor: control.id }, label), control, ...more);
  }

  /** The element, at half the width of its form. */
  narrow(): HTMLElement {
    this.element.classList.add("narrow");
    return this.element;
  }

  set hidden(hidden: boolean) {
    this.element.hidden = hidden;
    // A hidden control must not hold up its form's validation.
    this.control.disabled = hidden;
  }
}

export type Choices<T> = readonly (readonly [value: T, text: string])[];

export const plain = <T extends string>(names: readonly T[]): Choices<T> => names.map((name) => [name, name]);

export class Select<T> extends Field<HTMLSelectElement> {
  #choices: Choices<T> = [];

  constructor(label: string, choices: Choices<T> = []) {
    super(label, el("select"));
    this.offer(choices);
  }

  get value(): T {
    return this.#choices[this.control.selectedIndex]?.[0];
  }

  /** Sets the choices, and selects `preferred` if it is among them. */
  offer(choices: Choices<T>, preferred?: T): void {
    this.#choices = choices;
    fill(this.control, ...choices.map(([, text]) => el("option", {}, text)));
    this.choose(preferred);
  }

  /** Selects a value, or the first choice if it is not on offer. */
  choose(wanted?: T): void {
    this.control.selectedIndex = Math.max(
      0,
      this.#choices.findIndex(([value]) => value === wanted),
    );
  }
}

/** The distances that suit a study. */
export class MetricMenu extends Select<MetricName> {
  constructor() {
    super("Distance");
  }

  fit({ curves, hasOneGrid }: Study): void {
    const correlation = curves.channelNames.length === 0 ? [["correlation", "Correlation"] as const] : [];
    const warping = hasOneGrid ? [["dtw", "Time warping"] as const] : [];
    this.offer(
      [["l2", "L2"], ["l1", "L1"], ["supremum", "Largest difference"], ...correlation, ...warping],
      this.value,
    );
  }
}

export class NumberField extends Field<HTMLInputElement> {
  /** Without a value, it may stay empty for an automatic choice. */
  constructor(label: string, value: number | undefined, min: number, max: number) {
    const start = value === undefined ? { placeholder: "auto" } : { required: true, value: String(value) };
    super(label, el("input", { type: "number", min: String(min), max: String(max), ...start }));
  }

  get value(): number {
    return this.control.valueAsNumber;
  }

  get given(): number | undefined {
    return Number.isNaN(this.value) ? undefined : this.value;
  }
}

export class TextField extends Field<HTMLInputElement> {
  constructor(label: string, placeholder = "") {
    super(label, el("input", { type: "text", placeholder, spellcheck: false, autocapitalize: "off" }));
  }

  get value(): string {
    return this.control.value.trim();
  }
}

export class Slider extends Field<HTMLInputElement> {
  readonly #shown: HTMLElement;

  constructor(label: string) {
    const shown = el("span", { className: "reading", ariaHidden: "true" });
    super(label, el("input", { type: "range" }), shown);
    this.#shown = shown;
    this.control.addEventListener("input", () => (shown.textContent = this.control.value));
  }

  get value(): number {
    return this.control.valueAsNumber;
  }

  setRange(min: number, max: number, step: number, value: number): void {
    Object.assign(this.control, { min, max, step, value });
    this.#shown.textContent = this.control.value;
  }
}

/** A button that opens the file chooser. */
export function fileButton(text: string, onFile: (file: File) => void, className = ""): HTMLElement {
  const input = el("input", { type: "file", className: "unseen" });
  input.onchange = () => {
    const [file] = input.files ?? [];
    // Choosing the same file again, after editing it, must count as a change.
    input.value = "";
    if (file) onFile(file);
  };
  return el("label", { className: `button ${className}` }, text, input);
}
