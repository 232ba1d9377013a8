import { describe, expect, inject, test } from "vitest";
import { runCase } from "./cases.js";

const synthetic = import.meta.glob("../fixtures/reference/*.json", { query: "?raw", import: "default", eager: true });
// Their licences differ from ours, so they lie beside the checkout.
const real = import.meta.glob("../../../shared/reference/real/**/*.json", {
  query: "?raw",
  import: "default",
  eager: true,
});

for (const [path, text] of Object.entries({ ...synthetic, ...real })) {
  const { inputs, cases } = JSON.parse(text);
  describe(path.split("/").at(-1), () => {
    for (const spec of cases) {
      test(`${spec.op}: ${spec.name}`, async () => {
        expect(await runCase(inject("backend"), inputs, spec)).toBeUndefined();
      });
    }
  });
}

if (Object.keys(real).length === 0) test.skip("the cases on real data sets, which are not beside this checkout");
