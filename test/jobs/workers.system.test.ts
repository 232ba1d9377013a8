import { appendFileSync, readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { json, output } from "../cli/run-command.js";
import { launch, skipRedis, startRedis } from "../support/redis.js";
import { expectAnswer, study } from "./study.js";

const PASSWORD = "s3cret/word";
const IN_A_PART = /Started[^\n]*\n$/;
const COMMAND = resolve("dist/node/cli.js");

describe.skipIf(skipRedis)("with Redis and two workers", { timeout: 180_000 }, () => {
  // Parts take long enough for a process to be killed in the middle of one.
  const { file, root, jobs, all } = study(new Array(6).fill(4000));
  let redis;
  const started = [];
  const start = (...args) => started[started.push(launch(process.execPath, [COMMAND, ...args])) - 1];
  const argsOf = (job, out = "out") => [
    ...["batch", job, file("parts"), "--root", root],
    ...(job === "predict" ? ["--model", file("model.tfda"), "--out", file(out)] : jobs[job]),
    ...(job === "kmeans" ? ["--iterations", "3"] : []),
  ];
  const submit = (job, url = redis.url) => start(...argsOf(job), "--json", "--redis", url);
  const written = (out) =>
    readdirSync(file(out))
      .filter((name) => !name.startsWith("."))
      .map((name) => readFileSync(file(`${out}/${name}`), "utf8"));
  const expected = {};

  async function startWorkers(count = 2, url = redis.url) {
    const workers = Array.from({ length: count }, () =>
      start("worker", "--redis", url, "--root", root, "--threads", "1"),
    );
    await Promise.all(workers.map(({ saw }) => saw(/Listening/)));
    return workers;
  }

  async function expectRight(job, { ended }) {
    const { status, stdout, stderr } = await ended;
    expect(status, stderr).toBe(0);
    expectAnswer(JSON.parse(stdout), expected[job]);
    if (job === "predict") expect(written("out")).toEqual(written("expected"));
  }

  async function jobsInRedis() {
    const client = new Redis(redis.url);
    const keys = await client.keys("*part-*");
    client.disconnect();
    return keys;
  }

  beforeAll(async () => {
    redis = await startRedis(PASSWORD);
    await output(["fit", "lda", all, "--label", "tree", "--save", file("model.tfda")]);
    await json(argsOf("predict", "expected"));
    for (const job of ["predict", ...Object.keys(jobs)]) expected[job] = await json(argsOf(job));
  }, 180_000);
  afterEach(async () => {
    for (const { kill } of started.splice(0)) expect(JSON.stringify(await kill())).not.toMatch(/s3cret/);
  });
  afterAll(() => redis?.stop());

  const JOBS = ["predict", "fpca", "anova", "kmeans", "neighbors"];
  const everyJob = (commands) => Promise.all(JOBS.map((job, at) => expectRight(job, commands[at])));

  test("each job waits for a worker, gives the answer of one process, and leaves Redis", async () => {
    const commands = JOBS.map((job) => submit(job));
    await Promise.all(commands.map(({ saw }) => saw(/No worker is listening/)));
    const workers = await startWorkers();
    await everyJob(commands);
    expect(await jobsInRedis()).toEqual([]);
    for (const { kill } of workers)
      expect(await kill("SIGTERM")).toMatchObject({ status: 0, stderr: expect.stringMatching(/Finished/) });
  });

  test("each job survives a worker that is killed in a part", async () => {
    const commands = [];
    // A database for each, so that its doomed worker takes a part of that job.
    for (const [at, job] of JOBS.entries()) {
      const url = `${redis.url}/${at + 1}`;
      const [doomed] = await startWorkers(1, url);
      commands.push(submit(job, url));
      do {
        void doomed.kill("SIGCONT");
        await doomed.saw(IN_A_PART);
        void doomed.kill("SIGSTOP");
        await sleep(200);
      } while (!IN_A_PART.test(doomed.text.stderr));
      await doomed.kill();
      await startWorkers(2, url);
    }
    await everyJob(commands);
  });

  test("each job survives a Redis that restarts empty", async () => {
    const commands = JOBS.map((job) => submit(job));
    await Promise.all(commands.map(({ saw }) => saw(/No worker is listening/)));
    await (await startWorkers())[0].saw(/Finished/);
    await redis.restart();
    await everyJob(commands);
    expect(commands.some(({ text }) => /Lost Redis/.test(text.stderr))).toBe(true);
  });

  test("each job resumes after its command is killed", async () => {
    const killed = JOBS.map((job) => submit(job));
    await Promise.all(killed.map(({ saw }) => saw(/No worker is listening/)));
    await Promise.all(killed.map(({ kill }) => kill()));
    await startWorkers();
    await expect.poll(jobsInRedis, { timeout: 60_000 }).toEqual([]);
    const commands = JOBS.map((job) => submit(job));
    await everyJob(commands);
    for (const { text } of commands) expect(text.stderr).toMatch(/Resuming: 6 of 6 parts/);
  });

  test("a bad file fails its part once, with its name and line", async () => {
    const workers = await startWorkers();
    appendFileSync(file("parts/p3.csv"), "oak,1,2\n");
    expect(await submit("fpca").ended).toEqual({
      status: 1,
      stdout: "",
      stderr: expect.stringMatching(/"parts\/p3.csv".*line 4002/),
    });
    expect(
      workers
        .map(({ text }) => text.stderr)
        .join("")
        .match(/Started "parts\/p3/g),
    ).toHaveLength(1);
    expect(await jobsInRedis()).toEqual([]);
  });

  test("a wrong password, address or flag is refused without showing the password", async () => {
    const wrong = redis.url.replace("s3cret", "s3cret2");
    for (const flag of [`--redis=${wrong}`, `--redis=${decodeURIComponent(wrong)}`, `--reddis=${wrong}`]) {
      const { status, stderr } = await start(...argsOf("fpca"), flag).ended;
      expect([status > 0, stderr]).toEqual([
        true,
        expect.stringMatching(/cannot use Redis at 127.0.0.1.*WRONGPASS|must have the form|unknown option/),
      ]);
    }
  });
});
