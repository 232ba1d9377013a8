import { currentBackend } from "../../core/backends/select.js";
import { loadModel } from "../../io/model-file.js";
import { columnNames, type Model } from "../../pipeline/model.js";
import { Pipeline } from "../../pipeline/pipeline.js";
import type { RequestRecord } from "../../server/metrics.js";
import { serve, type ServeOptions } from "../../server/serve.js";
import type { Action } from "../action.js";
import { commandError, describeFailure } from "../failure.js";
import type { CommonFlags } from "../flags.js";
import { nextSignal } from "../signals.js";

export const action: Action<CommonFlags & ServeOptions & { log?: boolean }> = async (terminal, [path], flags) => {
  const { host, port, maxBodyBytes, maxQueue, curve } = flags;
  const load = async (): Promise<Model> => {
    const loaded = await loadModel(path, terminal.progress("loading"));
    if (curve === undefined) return loaded;
    if (loaded instanceof Pipeline)
      throw commandError("INVALID_OPTION", "a pipeline names its own columns; leave out --curve");
    columnNames.set(loaded, { ...columnNames.get(loaded), curve });
    return loaded;
  };
  let model = await load();
  const onError = (error: unknown): void => terminal.note(`A request failed: ${describeFailure(error)}`);
  const log = (record: RequestRecord): void =>
    void terminal.write(`${JSON.stringify(record)}\n`).catch(() => undefined);
  const server = await serve(model, {
    host,
    port,
    maxBodyBytes,
    maxQueue,
    onError,
    onRequest: flags.log ? log : undefined,
  });

  let reloads = Promise.resolve();
  const reload = async (): Promise<void> => {
    const next = load();
    await server.reload(next);
    model.dispose();
    model = await next;
    terminal.note("Reloaded the model.");
  };
  const keepOld = (error: unknown): void => terminal.note(`Kept the old model: ${describeFailure(error)}`);
  const onHangUp = (): void => void (reloads = reloads.then(reload).catch(keepOld));
  process.on("SIGHUP", onHangUp);
  const stopped = nextSignal();
  const { url } = server;
  const backend = (await currentBackend()).name;
  if (process.env.TENSORFDA_TOKEN === undefined && !/^http:\/\/(127\.|\[::1\])/.test(url)) {
    terminal.note("Anyone who can reach this address can use the model; set TENSORFDA_TOKEN to ask for a token.");
  }
  // A closed standard output is no reason to stop serving.
  await terminal.report(flags.json, { url, backend }, [`Listening on ${url} (${backend})`]).catch(() => undefined);
  await stopped;
  await server.close();
  process.off("SIGHUP", onHangUp);
  await reloads;
  model.dispose();
};
