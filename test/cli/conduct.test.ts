import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { createInterface } from "node:readline";
import { json as readJson, text as readText } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { REWORDINGS } from "../../src/cli/failure.js";
import { readerFlags } from "../../src/cli/flags.js";
import { buildProgram } from "../../src/cli/program.js";
import { Terminal } from "../../src/cli/terminal.js";
import { READ_OPTIONS } from "../../src/io/options.js";
import { json, output, plotsCsv, scratchFolder, tensorfda } from "./run-command.js";

const file = scratchFolder();
const { rows, text } = plotsCsv({ seed: 1 });
const train = file("train.csv", text);
const two = file("two.csv", "g,a_1,a_2,b_1,b_2\nu,1,2,3,4\nv,2,1,5,3\n");
const long = file("long.csv", "who,t,y\na,1,5\na,1,6\na,2,7\n");
const unlabelled = file("unlabelled.csv", "g,x_1,x_2\nu,1,2\n,2,1\nv,3,1\nu,1,3\n");
const dates = file("dates.csv", "who,t,y\na,01/02/2024,5\na,03/02/2024,6\n");

test.each([
  [["knm"], 2, /unknown command 'knm' \(Did you mean knn\?\)/],
  [["knn", train], 2, /required option '--label/],
  [["knn", train, "--label", "soil", "-k", "two"], 2, /whole number/],
  [["knn", train, "--label", "soil", "--metrik", "l1"], 2, /Did you mean --metric/],
  [["knn", train, "--label", "soyl"], 1, /no column "soyl"; did you mean "soil"/],
  [["knn", train, "--label", "soil", "-k", "99"], 1, /only 48 training curves; lower -k/],
  [["knn", train, "--label", "soil", "--backend", "smid"], 1, /unknown backend "smid"/],
  [["fpca", file("absent.csv")], 1, /cannot read .*absent\.csv.*no such file/],
  [["fpca", file("ragged.csv", "x_1,x_2\n1,2\n3,4\n5,6,7\n8,9\n")], 1, /ragged\.csv: .*line 4/],
  [["fpca", file("header.csv", "x_1,x_2\n")], 1, /header\.csv: .*no (data )?rows/],
  [["fpca", two], 1, /holds the curves "a", "b"; pick one with --curve/],
  [["fpca", two, "--curve", "g"], 1, /has no curve "g"/],
  [["fpca", long], 1, /holds no curves.*--id, --arg and --value/],
  [["fpca", long, "--id", "who", "--arg", "t"], 1, /--duplicates mean/],
  [["fpca", dates, "--id", "who", "--arg", "t"], 1, /--date-order dmy/],
  [["anova", train, "--formula", "soil + age"], 1, /name it in --factors, or pass --homoscedastic/],
  [["anova", train, "--formula", "soil\n\x1b[2J"], 1, /the formula "soil\\n\\u001b/],
  [["convert", train, "--to", "long", "--out", file("a.xlsx")], 1, /only \.csv, \.tsv and \.json/],
  [["knn", unlabelled, "--label", "g"], 1, /unlabelled\.csv: column "g" is missing in row 1.*--omit-missing/],
  [["plot", unlabelled, "--kind", "confusion", "--label", "g"], 1, /column "g" is missing in row 1.*--omit-missing/],
  [["features", two, "--left", "3"], 1, /no point of the curve "a", which runs from 1 to 2/],
  [["predict", train, train], 1, /model/],
  [["plot", train, "--kind", "capellini"], 1, /--kind capellini needs --x/],
  [["plot", train, "--formula", "soil"], 1, /has no use for --formula/],
])("mistake %# gets one line on standard error", async (args, status, message) => {
  const result = await tensorfda(args);
  expect(result).toEqual({ status, stdout: "", stderr: expect.stringMatching(/^tensorfda: [^\n]+\n$/) });
  expect(result.stderr).toMatch(message);
});

test("the flag that a message names settles the file", async () => {
  const [row] = await json(["convert", dates, "--id", "who", "--arg", "t", "--date-order", "dmy", "--to", "long"]);
  expect(row).toEqual({ who: "a", t: "2024-02-01T00:00:00.000Z", y: 5 });
  const drawn = await tensorfda(["plot", unlabelled, "--kind", "confusion", "--label", "g", "--omit-missing"]);
  expect(drawn).toEqual({
    status: 0,
    stdout: expect.stringContaining("<svg"),
    stderr: expect.stringMatching(/1 of 4 rows/),
  });
});

test("every option of the reader that a message can advise has its flag", () => {
  const flags = new Set(readerFlags().map((option) => option.attributeName()));
  expect(READ_OPTIONS.filter((name) => !flags.has(name))).toEqual(["domain"]);
});

test("the library still gives each piece of advice that the command rewords", () => {
  const root = new URL("../../src/", import.meta.url);
  const library = readdirSync(root, { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".ts") && !path.startsWith("cli"))
    .map((path) => readFileSync(new URL(path, root), "utf8").replace(/^\s*(?:\/\/|\/?\*).*/gm, ""))
    .join("\n");
  expect(REWORDINGS.map(([advice]) => advice).filter((advice) => !library.includes(advice))).toEqual([]);
});

test("every command has help with examples, and the docs list every flag", async () => {
  const docs = readFileSync(new URL("../../docs/command.md", import.meta.url), "utf8");
  const commandsFor = async (args) => (await buildProgram(new Terminal(process), args)).commands;
  for (const [at, listed] of (await commandsFor([])).entries()) {
    const command = (await commandsFor([listed.name()]))[at];
    expect(await output([command.name(), "--help"])).toContain(`Examples:\n  tensorfda ${command.name()}`);
    for (const { long } of command.options) expect(docs).toMatch(new RegExp(`\`${long}[ \`]`));
  }
});

test("a terminal gets a progress bar on standard error, which is wiped; a pipe gets none", async () => {
  vi.stubEnv("TERM", "xterm");
  onTestFinished(() => void vi.unstubAllEnvs());
  const [piped, shown] = [await tensorfda(["fpca", train]), await tensorfda(["fpca", train], { isTTY: true })];
  expect(piped.stderr).toBe("");
  expect(shown.stdout).toBe(piped.stdout);
  expect(shown.stderr).toMatch(/\d+% fitting/);
  expect(shown.stderr.endsWith("\r\x1b[K")).toBe(true);
});

function start(args) {
  const node = ["--import", "tsx", "--conditions=tensorfda-source", "src/cli/main.ts"];
  const child = spawn(process.execPath, [...node, ...args], { env: { ...process.env, TENSORFDA_TOKEN: undefined } });
  onTestFinished(() => void child.kill("SIGKILL"));
  return { child, ended: Promise.all([once(child, "exit"), readText(child.stderr)]) };
}

test("the process ends quietly when its reader closes the pipe", async () => {
  const { child, ended } = start(["convert", file("many.csv", plotsCsv({ n: 2000 }).text), "--to", "long"]);
  await once(child.stdout, "data");
  child.stdout.destroy();
  expect(await ended).toEqual([[0, null], ""]);
});

test("serve finishes an accepted request on SIGTERM, and ends by itself", async () => {
  await output(["knn", train, "--label", "soil", "--save", file("model.tfda")]);
  const { child, ended } = start(["serve", file("model.tfda"), "--port", "0", "--json"]);
  const { url } = JSON.parse((await once(createInterface(child.stdout), "line"))[0]);
  const slow = request(`${url}/predict`, { method: "POST", headers: { expect: "100-continue" } });
  await once(slow, "continue");
  const idle = request(`${url}/health`).end();
  const [[socket], [health]] = await Promise.all([once(idle, "socket"), once(idle, "response")]);
  expect(await readJson(health)).toMatchObject({ status: "ok", queued: 1 });
  child.kill("SIGTERM");
  // The idle connection closes once the server has begun to stop.
  await once(socket, "close");
  slow.end(JSON.stringify([rows[0]]));
  expect(await readJson((await once(slow, "response"))[0])).toMatchObject({ predictions: ["sand"] });
  expect(await ended).toEqual([[0, null], ""]);
});
