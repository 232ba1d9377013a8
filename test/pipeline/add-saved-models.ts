// Writes the fixture of each model in saved-models.ts that has none. Existing fixtures are a promise: never remake one.
// npx tsx --conditions=tensorfda-source test/pipeline/add-saved-models.ts
import { existsSync, writeFileSync } from "node:fs";
import { useBackend } from "../../src/index.js";
import { saveModel } from "../../src/io/model-file.js";

import { scoreTable } from "../../src/pipeline/scoring.js";
import { plainRows, SAVED_MODELS, saveOptions, toTable } from "./saved-models.js";

await useBackend("cpu");
for (const [name, { fit }] of Object.entries(SAVED_MODELS)) {
  const [path, expectedPath] = ["tfda", "json"].map(
    (end) => new URL(`../fixtures/models/${name}.${end}`, import.meta.url),
  );
  if (existsSync(path)) continue;
  const model = await fit(toTable(plainRows(1, 18)));
  const rows = plainRows(3, 4);
  const curve = saveOptions(name).curve;
  const expected = await scoreTable(model, toTable(rows), { probabilities: true, neighbors: true, curve });
  await saveModel(model, { ...saveOptions(name), path });
  writeFileSync(expectedPath, `${JSON.stringify({ rows, expected })}\n`);
}
