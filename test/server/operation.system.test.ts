import { copyFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { curves, fitKnn } from "../../src/index.js";
import { saveModel } from "../../src/io/index.js";
import { scratchFolder } from "../cli/run-command.js";
import { launch } from "../support/redis.js";

const file = scratchFolder();

test(
  "the command reloads on SIGHUP without losing a request, counts, and logs no values",
  { timeout: 60_000 },
  async () => {
    for (const label of ["old", "new"]) await saveModel(await fitKnn(curves([[0, 1]]), [label]), { path: file(label) });
    copyFileSync(file("old"), file("model"));
    const server = launch(process.execPath, [
      resolve("dist/node/cli.js"),
      "serve",
      file("model"),
      "--port",
      "0",
      "--log",
    ]);
    onTestFinished(() => server.kill());
    await server.saw(/Listening on \S+ /);
    const [url] = /http:\S+/.exec(server.text.stdout);
    const ask = async (body: BodyInit = "[[123456, 1]]") =>
      (await (await fetch(`${url}/predict`, { method: "POST", body, duplex: "half" })).json()).predictions[0];

    let finish;
    const slow = ask(
      new ReadableStream({
        start(body) {
          body.enqueue(Buffer.from("[[123456,"));
          finish = () => (body.enqueue(Buffer.from("1]]")), body.close());
        },
      }),
    );
    await expect.poll(async () => (await (await fetch(`${url}/health`)).json()).queued).toBe(1);
    copyFileSync(file("new"), file("model"));
    void server.kill("SIGHUP");
    await expect.poll(ask, { interval: 1 }).toBe("new");
    finish();
    expect(await slow).toBe("old");
    await server.saw(/Reloaded/);

    writeFileSync(file("model"), "damaged");
    void server.kill("SIGHUP");
    await server.saw(/Kept the old model/);
    expect(await ask()).toBe("new");
    await fetch(`${url}/123456?na=123456`);

    const metrics = await (await fetch(`${url}/metrics`)).text();
    const { status, stdout } = await server.kill("SIGTERM");
    const log = stdout
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => JSON.parse(line));
    const scored = log.filter(({ route, status, rows }) => route === "/predict" && status === 200 && rows === 1).length;
    for (const line of [
      `requests_total{route="/predict",status="200"} ${scored}`,
      `rows_total ${scored}`,
      'reloads_total{outcome="failed"} 1',
      'requests_total{route="other",status="404"} 1',
    ])
      expect(metrics).toContain(`\ntensorfda_${line}\n`);
    expect([status, scored > 2, stdout.includes("123456")]).toEqual([0, true, false]);
  },
);
