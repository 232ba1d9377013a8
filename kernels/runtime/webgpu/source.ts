import type { Element, Launch } from "../gpu/device.js";

/** Threads in a workgroup whose threads each serve one item. */
export const GROUP_SIZE = 64;

const TYPES: Record<Element, string> = { float: "f32", int: "i32", ivec2: "vec2i", vec4: "vec4f", ivec4: "vec4i" };

/** The integers that lead the uniforms: where a dispatch starts, how many items it has, and how many a row. */
const SPAN_FIELDS = ["firstRow", "firstColumn", "firstItem", "itemCount", "itemsInRow"];

function entryPoint(lanes: number | undefined): string {
  const place = "u.firstRow + at / u.itemsInRow, u.firstColumn + at % u.itemsInRow";
  if (lanes === undefined) {
    return `var<private> item: i32;
@compute @workgroup_size(${GROUP_SIZE})
fn main(@builtin(global_invocation_id) id: vec3u) {
  let at = i32(id.x);
  item = u.firstItem + at;
  if (at < u.itemCount) { run(${place}); }
}`;
  }
  return `@compute @workgroup_size(${lanes})
fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let at = i32(id.x);
  run(${place}, i32(lane));
}`;
}

/** All of a module but its source. Binding 0 is the uniforms; then come the inputs that are present, and the outputs. */
export function moduleFrame({ inputs, outputs, integers, floats, lanes, vectors }: Launch): string {
  const fields = [
    ...[...SPAN_FIELDS, ...Object.keys(integers ?? {})].map((name) => `${name}: i32`),
    ...Object.keys(floats ?? {}).map((name) => `${name}: f32`),
  ];
  const lines = [`struct Uniforms { ${fields.join(", ")} }`, "@group(0) @binding(0) var<uniform> u: Uniforms;"];
  let binding = 1;
  for (const [name, array] of Object.entries(inputs)) {
    const type = vectors?.includes(name) ? "vec4f" : TYPES[array?.element ?? "float"];
    lines.push(
      `const has_${name} = ${array !== null};`,
      array
        ? `@group(0) @binding(${binding++}) var<storage, read> ${name}: array<${type}>;`
        : `var<private> ${name}: array<${type}, 4>;`,
    );
  }
  for (const [name, array] of Object.entries(outputs)) {
    lines.push(`@group(0) @binding(${binding++}) var<storage, read_write> ${name}: array<${TYPES[array.element]}>;`);
  }
  return [...lines, entryPoint(lanes)].join("\n");
}
