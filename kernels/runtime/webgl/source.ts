import type { Element, Launch } from "../gpu/device.js";
import type { Scope } from "./translate/expressions.js";
import { glslName, translate } from "./translate/statements.js";

/** One triangle that covers the viewport. */
export const VERTEX_SOURCE = `#version 300 es
void main() {
  gl_Position = vec4(float(gl_VertexID & 1) * 4.0 - 1.0, float(gl_VertexID & 2) * 2.0 - 1.0, 0.0, 1.0);
}`;

const CHANNELS: Record<Element, string> = { float: "r", int: "r", ivec2: "rg", vec4: "rgba", ivec4: "rgba" };

/** Textures are a power of two wide, so that finding an element takes a shift and no division. */
function reader(name: string, element: Element): string {
  return `uniform highp ${element.startsWith("i") ? "i" : ""}sampler2D ${name}_texture;
uniform int ${name}_shift;
${element} ${name}(int at) {
  return texelFetch(${name}_texture, ivec2(at & ((1 << ${name}_shift) - 1), at >> ${name}_shift), 0).${CHANNELS[element]};
}`;
}

/** All that the runner declares for a launch, in GLSL. Launches with the same source and header share a program. */
export function fragmentHeader({ inputs, outputs, integers, floats }: Launch): string {
  const fields = [
    ...["itemShift", "itemCount", "itemsInRow", ...Object.keys(integers ?? {})].map((name) => `int ${name};`),
    ...Object.keys(floats ?? {}).map((name) => `float ${name};`),
  ];
  const readers = Object.entries(inputs).map(([name, array]) =>
    array ? reader(name, array.element) : `float ${name}(int at) { return 0.0; }`,
  );
  return `#version 300 es
precision highp float;
precision highp int;
struct Uniforms { ${fields.join(" ")} };
uniform Uniforms u;
int item;
${readers.join("\n")}
${Object.entries(outputs)
  .map(([name, { element }], at) => `layout(location = ${at}) out ${element} ${name};`)
  .join("\n")}`;
}

/** The same declarations, by their names in WGSL. */
function scopeOf({ inputs, outputs, integers, floats }: Launch): Scope {
  const scope: Scope = new Map([["item", { code: "item", type: "int" }]]);
  for (const name in integers) scope.set(`u.${name}`, { code: `u.${name}`, type: "int" });
  for (const name in floats) scope.set(`u.${name}`, { code: `u.${name}`, type: "float" });
  for (const name in outputs) scope.set(name, { code: name, type: outputs[name].element, array: "output" });
  for (const [name, array] of Object.entries(inputs)) {
    scope.set(name, { code: name, type: array?.element ?? "float", array: "input" });
    scope.set(`has_${name}`, { code: String(array !== null), type: "bool" });
  }
  return scope;
}

/** The whole fragment shader. Each fragment is one item, and one element of each output. */
export function fragmentSource(launch: Launch): string {
  const zeros = Object.entries(launch.outputs).map(([name, { element }]) => `${name} = ${element}(0);`);
  return `${fragmentHeader(launch)}
${translate(launch.source, scopeOf(launch))}
void main() {
  ${zeros.join(" ")}
  item = (int(gl_FragCoord.y) << u.itemShift) + int(gl_FragCoord.x);
  if (item < u.itemCount) ${glslName("run")}(item / u.itemsInRow, item % u.itemsInRow);
}`;
}
