import type { Table } from "tensorfda";
import type { ReadOptions } from "tensorfda/io";
import { button, el } from "./dom.js";
import { plain, Select } from "./fields.js";

/** Menus for the three columns of a long table, with one row a point. */
export class LongColumns {
  readonly element: HTMLElement;
  readonly #id = new Select<string>("Curve id");
  readonly #arg = new Select<string>("Time or position");
  readonly #value = new Select<string | undefined>("Values");
  #numbers: string[] = [];
  #isApplied = false;

  constructor(onChange: () => void) {
    const apply = (): void => {
      this.#isApplied = true;
      onChange();
    };
    const menus = [this.#id, this.#arg, this.#value].map(({ element }) => element);
    this.element = el("div", { className: "fields", hidden: true }, ...menus, button("Make curves", apply, "primary"));
  }

  get options(): ReadOptions {
    if (!this.#isApplied) return {};
    const [id, arg] = [this.#id.value, this.#arg.value];
    return { id, arg, value: this.#value.value ?? this.#numbers.filter((name) => name !== id && name !== arg) };
  }

  /** Offers the columns of a table without curves, the likeliest chosen; or with no table, nothing. */
  offer(table?: Table): void {
    this.#isApplied = false;
    this.#numbers = table?.names.filter((name) => table.typeOf(name) === "number") ?? [];
    this.element.hidden = this.#numbers.length === 0;
    if (!table) return;
    const changes = (name: string): number =>
      table.scalars(name).filter((cell, row, all) => String(cell) !== String(all[row - 1])).length;
    const variety = (name: string): number => new Set(table.scalars(name).map(String)).size;
    // An id stays the same from row to row, and tells more curves apart than a group does.
    const steady = table.names.filter((name) => changes(name) === variety(name) && variety(name) < table.length);
    const id = steady.sort((a, b) => variety(b) - variety(a)).at(0) ?? table.names[0];
    const places = table.names.filter((name) => ["number", "date"].includes(table.typeOf(name)));
    const moving = places.filter((name) => name !== id && changes(name) > changes(id));
    const arg =
      moving.find((name) => table.typeOf(name) === "date") ?? moving.toSorted((a, b) => variety(a) - variety(b)).at(0);
    this.#id.offer(plain(table.names), id);
    this.#arg.offer(plain(places), arg);
    this.#value.offer(
      [...plain(this.#numbers), [undefined, "All other numbers"]],
      moving.findLast((name) => name !== arg),
    );
  }
}
