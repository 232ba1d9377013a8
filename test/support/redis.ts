import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";

/** Tests that need Redis skip without it, but never in CI. */
export const skipRedis = spawnSync("redis-server", ["--version"]).status !== 0 && !process.env.CI;

/** A process whose output is gathered. `saw` waits until that matches. */
export function launch(command: string, args: string[]) {
  const child = spawn(command, args, { cwd: tmpdir() });
  const text = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) child[name].on("data", (chunk) => (text[name] += chunk));
  const ended = once(child, "close").then(([status]) => ({ status, ...text }));
  async function saw(pattern: RegExp): Promise<void> {
    while (!pattern.test(text.stdout + text.stderr)) {
      if (child.stdout.closed) throw new Error(`${command} ended without ${pattern}: ${text.stdout}${text.stderr}`);
      await sleep(2);
    }
  }
  const kill = (signal: NodeJS.Signals = "SIGKILL") => (child.kill(signal), ended);
  return { text, ended, saw, kill };
}

/** A Redis on a free port of the loopback, which keeps nothing when it restarts. */
export async function startRedis(password: string) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await new Promise((resolve) => probe.close(resolve));
  const start = async () => {
    const started = launch("redis-server", [
      "--bind",
      "127.0.0.1",
      "--port",
      String(port),
      "--save",
      "",
      "--requirepass",
      password,
    ]);
    await started.saw(/Ready to accept/);
    return started;
  };
  let server = await start();
  return {
    url: `redis://:${encodeURIComponent(password)}@127.0.0.1:${port}`,
    stop: () => server.kill(),
    async restart() {
      await server.kill();
      await sleep(300);
      server = await start();
    },
  };
}
