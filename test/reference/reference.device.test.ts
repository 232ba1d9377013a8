import { describe, expect, inject, test } from "vitest";
import { missingFunction, runCase } from "./cases.js";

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
      // Only this folder holds cases of methods that the library may lack.
      const missing = path.includes("/analyses/") && missingFunction(spec);
      test.skipIf(missing)(`${spec.op}: ${spec.name}${missing ? ` (needs ${missing})` : ""}`, async () => {
        expect(await runCase(inject("backend"), inputs, spec)).toBeUndefined();
      });
    }
  });
}

if (Object.keys(real).length === 0) test.skip("the cases on real data sets, which are not beside this checkout");
