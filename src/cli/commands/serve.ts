import { loadModel } from "../../io/model-file.js";
import { columnNames } from "../../pipeline/model.js";
import { Pipeline } from "../../pipeline/pipeline.js";
import { serve, type ServeOptions } from "../../server/serve.js";
import { currentBackend } from "../../core/backends/select.js";
import type { Action } from "../action.js";
import { commandError, describeFailure } from "../failure.js";
import type { CommonFlags } from "../flags.js";

const SIGNALS = ["SIGTERM", "SIGINT"] as const;

export const action: Action<CommonFlags & ServeOptions> = async (terminal, [path], flags) => {
  const { host, port, maxBodyBytes, maxQueue, curve } = flags;
  using model = await loadModel(path, terminal.progress("loading"));
  if (curve !== undefined) {
    if (model instanceof Pipeline)
      throw commandError("INVALID_OPTION", "a pipeline names its own columns; leave out --curve");
    columnNames.set(model, { ...columnNames.get(model), curve });
  }
  const onError = (error: unknown): void => terminal.note(`A request failed: ${describeFailure(error)}`);
  const server = await serve(model, { host, port, maxBodyBytes, maxQueue, onError });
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
};

/** Only the first is caught, so that a second one ends the process at once. */
function nextSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      for (const signal of SIGNALS) process.off(signal, stop);
      resolve();
    };
    for (const signal of SIGNALS) process.on(signal, stop);
  });
}
