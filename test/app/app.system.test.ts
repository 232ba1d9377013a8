import Papa from "papaparse";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { anova, derive, fitFpca, smooth } from "../../src/index.js";
import { loadModel, readTable } from "../../src/io/index.js";
import { parseXml } from "../plot/svg.js";
import { expectClose, randomWalks } from "../support/check.js";
import { skipChromium } from "../support/chromium.js";
import { labelledWaves } from "../support/labelled.js";
import { startApp } from "./app.js";

const CLASSES = ["<script>alert(1)</script>", "=1+1", "<img src=x onerror=alert(2)>"];
const SECRET = "patient";

/** Three shapes at random levels, which hide the class unless the derivative is taken. Saved the continental way. */
function sample(seed, count, points = 16) {
  const rows = randomWalks(seed, count, points).map((noise, i) => {
    const values = noise.map((value, j) => 100 * noise[0] + Math.sin((((i % 3) + 1) * 6 * j) / points) + 0.1 * value);
    return [`${SECRET}${i}`, CLASSES[i % 3], ...values.map((value) => value.toFixed(4).replace(".", ","))];
  });
  const header = ["who", "kind", ...Array.from({ length: points }, (_, j) => `x_${j + 1}`)];
  return [header, ...rows].map((row) => row.join(";")).join("\n");
}

const [TRAINING, FRESH] = [sample(1, 24), sample(2, 6)];
const read = (content) => readTable(Buffer.from(content));

describe.skipIf(skipChromium)("the browser app", () => {
  let site;
  beforeAll(async () => void (site = await startApp()), 300_000);
  afterAll(() => site?.stop());

  async function load(app, backend) {
    await app.drop("curves", "<b>mine.csv", TRAINING);
    await app.done("data");
    if (backend) await app.useBackend(backend);
    await app.field("curves", "Smoothing").selectOption("Savitzky–Golay");
    await app.field("curves", "Derivative").selectOption("First");
    return app.done("curves");
  }

  /** Nothing but the app's own files was asked for, and nothing ran that should not. */
  async function finish(app) {
    const sent = app.requests.filter((request) => !/^(blob|data):/.test(request.url()));
    expect(sent.length).toBeGreaterThan(1);
    for (const request of sent) {
      expect(request.url().replace(app.url, "/")).toMatch(/^\/(assets\/[\w.-]+\.(js|css))?$/);
      expect([request.method(), request.postData()]).toEqual(["GET", null]);
      expect(JSON.stringify(request.headers())).not.toContain(SECRET);
    }
    expect(await app.page.locator("main :is(script, img, b)").count()).toBe(0);
    expect([...app.problems, ...(await app.page.evaluate("seen.violations"))]).toEqual([]);
    await app.page.close();
  }

  const settings = ["webgpu", "webgl", "simd"].flatMap((backend) =>
    [true, false].map((isolated) => ({ backend, isolated })),
  );

  test.each(settings)(
    "goes from file to prediction on $backend, isolated: $isolated",
    async ({ backend, isolated }) => {
      const app = await site.open({ isolated });
      expect(await app.page.evaluate("crossOriginIsolated")).toBe(isolated);
      expect(await load(app, backend)).toBe(backend);
      if (backend === "simd" && !isolated) expect(await app.card("backend").textContent()).toContain("one thread");

      await app.page.evaluate("seen.webgpu = seen.webgl = 0");
      await app.field("knn", "Folds").fill("2");
      await app.field("knn", "Neighbours").fill("3");
      await app.press("knn", "Cross-validate");
      expect(await app.done("knn")).toBe(backend);
      expect(await app.card("knn").locator("dd").first().textContent()).toBe("100.0%");
      await app.choose("predict", "fresh.csv", FRESH);
      expect(await app.done("predict")).toBe(backend);
      expect(await app.card("predict").locator("td:nth-child(3)").allTextContents()).toEqual([...CLASSES, ...CLASSES]);

      const seen = await app.page.evaluate("seen");
      expect(seen[backend]).toBeGreaterThan(0);
      expect(["webgpu", "webgl"].filter((other) => other !== backend && seen[other] > 0)).toEqual([]);
      await finish(app);
    },
  );

  test("downloads results, plots and a model that agree with Node, with labels as text", async () => {
    const app = await site.open();
    expect(await app.card("curves").locator('[aria-label="curves"] path').count()).toBe(365);
    await load(app);
    expect(await app.card("data").textContent()).toMatch(
      /<b>mine\.csv.*Separatorsemicolon.*Decimal markcomma.*24 rows/,
    );
    for (const [card, action] of [
      ["fpca", "Run FPCA"],
      ["anova", "Run ANOVA"],
      ["knn", "Cross-validate"],
    ]) {
      await app.press(card, action);
      await app.done(card);
    }
    await app.drop("predict", "fresh.csv", FRESH);
    await app.done("predict");

    const window = Number(await app.field("curves", "Window, in points").inputValue());
    const slopes = await derive(await smooth((await read(TRAINING)).curves(), { method: "savgol", window }));
    expectClose(
      await (await read(await app.download("curves", "Curves (CSV)"))).curves().toArray(),
      await slopes.toArray(),
      { abs: 1e-4 },
    );
    const scores = await readTable(await app.download("fpca", "Scores (CSV)"), { curves: false });
    expectClose(
      scores.numbers("pc_1"),
      (await fitFpca(slopes)).scores.map(([first]) => first),
      { abs: 1e-3 },
    );
    const tested = await anova(slopes, { formula: "kind", data: await read(TRAINING), projections: 30, seed: 1 });
    expectClose((await read(await app.download("anova", "Table"))).numbers("fdr"), tested.fdr, { rel: 1e-2 });
    const model = await loadModel(await app.download("knn", "Model"));
    expect(await model.predict(await read(FRESH))).toEqual([...CLASSES, ...CLASSES]);

    for (const [card, name] of [
      ["predict", "Predictions"],
      ["knn", "Held-out"],
    ]) {
      const csv = await app.download(card, name);
      expect(
        Papa.parse(csv.toString())
          .data.flat()
          .filter((cell) => cell.startsWith("=")),
      ).toEqual([]);
      const table = await read(csv);
      expect(table.scalars("predicted")).toEqual(table.scalars("kind"));
      expect(table.scalars("predicted")).toContain("=1+1");
    }
    for (const [card, name] of [
      ["curves", "curves.svg"],
      ["anova", "means.svg"],
      ["knn", "confusion.svg"],
    ]) {
      const { tags, texts } = parseXml((await app.download(card, name)).toString());
      expect(texts).toEqual(expect.arrayContaining(CLASSES.slice(0, 2)));
      expect([...tags].filter((tag) => tag === "script" || tag === "img")).toEqual([]);
    }

    await app.field("curves", "Window, in points").fill("5");
    expect(await app.page.locator(":is(#fpca, #anova, #knn, #predict) :is(svg, table)").count()).toBe(0);
    await finish(app);
  });

  test("shows why a file was not read, and lets the user settle it, on a phone", async () => {
    const app = await site.open({ viewport: { width: 360, height: 700 } });
    await app.choose("data", "days.csv", "id,01/02/2024,01/03/2024,01/04/2024\na,1,2,3\nb,2,3,5");
    expect(await app.outcome("data")).toMatch(/set “Date order” to dmy/);
    expect(await app.card("curves").locator("svg").count()).toBe(0);
    await app.press("data", "Date order: dmy");
    await app.done("curves");
    expect(await app.card("data").textContent()).toContain("from 2024-02-01 to 2024-04-01");

    await app.choose("data", "long.csv", "who,day,level\na,1,5\na,2,6\na,2,8\nb,1,7\nb,2,9");
    await app.card("data").getByText("No curves were found").waitFor();
    for (const [label, name] of Object.entries({ "Curve id": "who", "Time or position": "day", Values: "level" }))
      await app.field("data", label).selectOption(name);
    await app.press("data", "Make curves");
    expect(await app.outcome("data")).toMatch(/"a".*“Repeated points”/);
    await app.field("data", "Repeated points").selectOption("mean");
    await app.press("data", "Read again");
    await app.done("curves");
    expect(await (await read(await app.download("curves", "Curves (CSV)"))).curves().toArray()).toEqual([
      [5, 7],
      [7, 9],
    ]);
    expect(await app.page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(360);
    await finish(app);
  });

  const offered = (app) =>
    app.page.locator(".card:not([hidden])").evaluateAll((cards) => cards.slice(2).map(({ id }) => id));
  const figure = (app, card, at = 0) => app.card(card).locator("dd").nth(at).textContent();
  async function open(name, content) {
    const app = await site.open();
    await app.choose("data", name, content);
    await app.done("data");
    return app;
  }
  async function run(app, card, action) {
    await app.press(card, action);
    await app.done(card);
  }

  test("predicts a number from spectra, aligns and screens them, and words an error by its controls", async () => {
    const { rows, heights } = labelledWaves(1, 90, 20, 0.02);
    const lines = rows.flatMap((row, i) => (i % 3 ? [] : [[heights[i], ...row]]));
    const csv = [["fat", ...rows[0].map((_, j) => `x_${900 + j}`)], ...lines].join("\n");
    const app = await open("spectra.csv", csv);
    await app.field("curves", "Smoothing").selectOption("Splines");
    await app.done("curves");
    expect(await offered(app)).toEqual([
      "fpca",
      "registration",
      "clusters",
      "outliers",
      "anova",
      "regression",
      "predict",
    ]);
    await run(app, "regression", "Cross-validate");
    expect(Number(await figure(app, "regression"))).toBeLessThan(0.02);
    const model = await loadModel(await app.download("regression", "Model"));
    expectClose(
      await model.predict(await read(csv)),
      lines.map(([fat]) => fat),
      { abs: 0.03 },
    );
    await app.choose("predict", "again.csv", csv);
    await app.done("predict");
    expect(Number(await figure(app, "predict", 1))).toBeLessThan(0.02);
    await run(app, "registration", "Align");
    expect(parseFloat(await figure(app, "registration"))).toBeGreaterThan(90);
    await run(app, "outliers", "Find outliers");
    expect(await figure(app, "outliers")).toBe("0 of 30 curves");
    await app.field("anova", "Variances").selectOption({ index: 0 });
    await app.press("anova", "Run ANOVA");
    expect(await app.outcome("anova")).toMatch(/"fat".*set Variances to Equal/);
    await finish(app);
  });

  test("makes a sparse long table into smooth curves at one press", async () => {
    const visits = randomWalks(3, 60, 5).flatMap((noise, i) =>
      noise.map((value, j) => [i + 1, ((7 * i) % 8) + 8 * j, 10 * noise[0] + j + 0.1 * value]),
    );
    const app = await open("visits.csv", [["subject", "month", "count"], ...visits].join("\n"));
    await app.press("data", "Make curves");
    await app.done("curves");
    const smoothed = (await read(await app.download("curves", "Curves (CSV)"))).curves();
    expect([smoothed.length, smoothed.hasGaps]).toEqual([60, false]);
    expect(await offered(app)).toEqual(["fpca", "registration", "clusters", "outliers"]);
    await app.field("curves", "Smoothing").selectOption("None");
    await app.done("curves");
    expect(await offered(app)).toEqual(["fpca"]);
    await run(app, "fpca", "Run FPCA");
    await finish(app);
  });

  test("clusters and classifies a file with channels, and chooses k", async () => {
    const [a, b] = [labelledWaves(1, 30, 16, 0.1), labelledWaves(2, 30, 16, 0.1)];
    const header = "@problemName waves\n@univariate false\n@classLabel true oak ash elm\n@data\n";
    const app = await open(
      "waves.ts",
      header + a.labels.map((label, i) => [a.rows[i], b.rows[i], label].join(":")).join("\n"),
    );
    await app.done("curves");
    expect([await offered(app), await app.card("curves").locator(".plot").count()]).toEqual([
      ["fpca", "clusters", "knn", "predict"],
      2,
    ]);
    await run(app, "fpca", "Run FPCA");
    await run(app, "clusters", "Find clusters");
    expect(await figure(app, "clusters")).toBe("3");
    for (const method of ["Nearest neighbours", "MiniRocket"]) {
      await app.field("knn", "Method").selectOption(method);
      await run(app, "knn", "Cross-validate");
      expect(await figure(app, "knn")).toBe("100.0%");
    }
    await finish(app);
  });

  test("shows progress, cancels, and works again", async () => {
    const app = await site.open();
    await app.field("anova", "Resamples").fill("1000000");
    await app.press("anova", "Run ANOVA");
    await app.page.waitForFunction(() => document.querySelector("#anova progress").value > 0);
    await app.press("anova", "Cancel");
    expect(await app.outcome("anova")).toBe("Cancelled.");
    await app.field("anova", "Resamples").fill("0");
    await app.press("anova", "Run ANOVA");
    await app.done("anova");
    // Changing the backend waits for running calls, so it would hang if the cancelled one had gone on.
    await app.useBackend("cpu");
    await finish(app);
  });

  test("forbids its own code to send anything", async () => {
    const app = await site.open();
    await expect(app.page.evaluate(() => fetch(location.href, { method: "POST", body: "data" }))).rejects.toThrow();
    await app.page.waitForFunction(() => seen.violations.includes("connect-src"));
    await app.page.close();
  });
});
