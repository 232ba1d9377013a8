// WebAssembly cannot export a generic function, so `export function name<T>` becomes `name` for f32 and `name64` for f64.

const GENERIC_EXPORT = /^export function (\w+)<T>\(([^)]*)\)/gm;

/** A module's source with each generic export replaced by its two instances. */
export function instantiate(text: string): string {
  const instances = [...text.matchAll(GENERIC_EXPORT)].flatMap(([, name, list]) => {
    const values = [...list.matchAll(/(\w+): \w+/g)].map(([, parameter]) => parameter).join(", ");
    const instance = (suffix: string, type: string): string =>
      `export function ${name}${suffix}(${list.replace(/: T\b/g, `: ${type}`)}): void { ${name}Of<${type}>(${values}); }`;
    return [instance("", "f32"), instance("64", "f64")];
  });
  return [text.replace(GENERIC_EXPORT, "function $1Of<T>($2)"), ...instances].join("\n");
}
