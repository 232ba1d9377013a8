import { expect, test } from "vitest";
import { fragmentSource } from "../../kernels/runtime/webgl/source.js";

const floats = { element: "float", length: 1 };

test.each([
  ["y[row] = 1.0;", "a fragment has only the element y[item] of an output"],
  ["y[item] = 2 * x[item];", "expected int, found the float x(item)"],
  ["y[item] = 1;", "expected float, found the int 1"],
  ["y[item] = half(1);", "expected float, found the int 1"],
  ["y[item] = half(1.0, 2.0);", "expected 1 arguments, found 2"],
  ["y[item] = x[item] % 2.0;", "expected int, found the float x(item)"],
  ["y[item] = u.absent;", '"u.absent" is unknown'],
  ["workgroupBarrier();", '"workgroupBarrier" is unknown'],
  ["{ let a = 1; }", '"{" is unknown'],
  ["if (true) { let a = 1.0; } y[item] = a;", '"a" is unknown'],
  ["var a: array<u32, 2>;", 'the type "u32" is unknown'],
  ["let a = bitcast<f32>(row);", "bits can be cast only to integers"],
  ["let a = select(vec2i(), vec2i(1), vec2i() == vec2i());", "only floats can be selected by a vector"],
  ["y[item] = 1.0 y", 'expected ";", found "y"'],
])("%s is refused on WebGL, with its line", (statement, problem) => {
  const source = `fn half(a: f32) -> f32 { return 0.5 * a; }\nfn run(row: i32, column: i32) {\n  ${statement}\n}`;
  expect(() => fragmentSource({ source, inputs: { x: floats }, outputs: { y: floats } })).toThrow(
    `line 3 of a shader cannot run on WebGL: ${problem}, in: ${statement}`,
  );
});
