import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { expectClose, randomWalks } from "../support/check.js";
import { inChromium, skipChromium } from "../support/chromium.js";
import { hasSharedData, sharedPath } from "../support/shared-data.js";

const module = new URL("page.ts", import.meta.url);

function readPhonemes(file) {
  const [header, ...rows] = readFileSync(sharedPath(`data/${file}`), "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.replaceAll('"', "").split(","));
  return {
    values: rows.map((row) => row.filter((_, j) => /_\d+$/.test(header[j])).map(Number)),
    labels: rows.map((row) => row[header.indexOf("class")]),
  };
}

/** Runs `work` in a new page, which must print nothing. */
function inQuietPage(options, work) {
  return inChromium({ module, ...options }, async (call, page) => {
    const printed = [];
    page
      .on("console", (message) => printed.push(message.text()))
      .on("pageerror", (error) => printed.push(error.message));
    await work(call);
    expect(printed).toEqual([]);
  });
}

describe.skipIf(skipChromium)("in Chromium", () => {
  test.skipIf(!hasSharedData)("kNN gets 222 of the 250 phonemes right on webgl and on webgpu", async () => {
    const [learn, unseen] = ["phoneme-learn.csv", "phoneme-test.csv"].map(readPhonemes);
    const data = { training: learn.values, labels: learn.labels, queries: unseen.values };
    await inQuietPage({}, async (call) => {
      for (const backend of ["webgl", "webgpu"]) {
        const { predictions, ...ran } = await call("classify", backend, data, 3);
        expect(ran).toMatchObject({ active: backend, ranOn: [`nearest@${backend}`] });
        expect(predictions.filter((label, i) => label === unseen.labels[i])).toHaveLength(222);
      }
    });
  });

  test("our shaders run on a GPU backend that the page started itself", async () => {
    const training = randomWalks(1, 30, 10);
    const labels = training.map((_, i) => i);
    await inQuietPage({}, async (call) => {
      for (const backend of ["webgl", "webgpu"]) {
        expect(await call("classifyOnHostsBackend", backend, { training, labels, queries: training }, 1)).toMatchObject(
          {
            predictions: labels,
            active: backend,
            ranOn: [`nearest@${backend}`],
            reason: "the host program made it active",
            own: [1, 2],
          },
        );
      }
    });
  });

  test("where the page's policy forbids WebAssembly, cpu takes the place of simd", async () => {
    await inChromium({ module, policy: "script-src 'self'" }, async (call) => {
      const ranOn = { webgpu: ["cpu", "webgpu"], webgl: ["cpu", "webgl"], auto: ["cpu"] };
      for (const [backend, expected] of Object.entries(ranOn)) {
        const { values, ...ran } = await call("smoothLine", backend);
        expect(ran).toMatchObject({ name: expected.at(-1), ranOn: expected, simd: { available: false } });
        expectClose(
          values,
          Array.from({ length: 20 }, (_, j) => 2 * j),
          { abs: 1e-3 },
        );
      }
    });
  });

  test.each([true, false])("auto passes over software GPUs for simd; cross-origin isolated: %s", async (isolated) => {
    await inQuietPage({ isolated }, async (call) => {
      const { reason, error, cores, ...ran } = await call("largeJob", 2500, 256);
      const threads = isolated ? Math.min(16, cores) : 1;
      expect(ran).toEqual({ name: "simd", count: 2500 ** 2, threads, workers: threads - 1 });
      expect(reason).toMatch(/not webgpu: .* is a software device; not webgl: .* is a software device/);
      expect(error).toBeLessThan(0.05);
    });
  });
});
