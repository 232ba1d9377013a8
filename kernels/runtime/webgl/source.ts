import type { Element, Launch } from "../gpu/device.js";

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

/** The whole fragment shader. Each fragment is one item, and one element of each output. */
export function fragmentSource({ source, inputs, outputs, integers, floats }: Launch): string {
  const fields = [
    ...["itemShift", "itemCount", "itemsInRow", ...Object.keys(integers ?? {})].map((name) => `int ${name};`),
    ...Object.keys(floats ?? {}).map((name) => `float ${name};`),
  ];
  const results = Object.entries(outputs);
  return `#version 300 es
precision highp float;
precision highp int;
struct Uniforms { ${fields.join(" ")} };
uniform Uniforms u;
${Object.entries(inputs)
  .flatMap(([name, array]) => [
    `const bool has_${name} = ${array !== null};`,
    array ? reader(name, array.element) : `float ${name}(int at) { return 0.0; }`,
  ])
  .join("\n")}
${results.map(([name, { element }], at) => `layout(location = ${at}) out ${element} ${name};`).join("\n")}
${source}
void main() {
  ${results.map(([name, { element }]) => `${name} = ${element}(0);`).join(" ")}
  int item = (int(gl_FragCoord.y) << u.itemShift) + int(gl_FragCoord.x);
  if (item < u.itemCount) run(item / u.itemsInRow, item % u.itemsInRow);
}`;
}
