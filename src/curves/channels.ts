import { TensorFdaError } from "../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../core/job.js";
import { type OptionReader, show } from "../core/options.js";
import { inParts } from "../core/parts.js";
import { problemOf } from "../core/problem.js";
import { Curves, expectOneChannel, expectSample } from "./curves.js";
import { countingPoints } from "./grid.js";
import { ChannelStore } from "./stores/channels.js";

/**
 * Joins curves of the same individuals, such as the angles of several joints, into one sample. Each channel keeps its
 * own grid, and `x.channel(name)` gives it back.
 *
 * @example
 * ```ts
 * const gait = channels({ hip, knee });
 * const pca = await fitFpca(gait, { channelWeights: "inverseVariance" });
 * ```
 */
export function channels(members: Readonly<Record<string, Curves>>): Curves {
  const entries = members?.constructor === Object ? Object.entries(members) : [];
  if (entries.length === 0) {
    const problem = `expected curves by name, as in { hip, knee }, got ${show(members)}`;
    throw new TensorFdaError("INVALID_INPUT", "channels", problem);
  }
  return joinChannels("channels", entries);
}

/** The result shares the members' values, and is disposed separately. */
export function joinChannels(caller: string, members: readonly (readonly [string, Curves])[]): Curves {
  const [[firstName, first]] = members;
  for (const [name, x] of members) {
    const subject = `the channel ${show(name)}`;
    // A model without components has channels of no curves.
    if (!(x instanceof Curves) || x.length > 0) expectOneChannel(caller, subject, x);
    if (x.length === first.length) continue;
    const problem = `${subject} has ${x.length} curves, but ${show(firstName)} has ${first.length}`;
    throw new TensorFdaError("SHAPE_MISMATCH", caller, `${problem}; each needs one curve an individual`);
  }
  const width = members.reduce((sum, [, x]) => sum + x.points.length, 0);
  const store = new ChannelStore(new Map(members.map(([name, x]) => [name, x.share()])));
  const ids = members.find(([, x]) => x.layout.ids)?.[1].layout.ids ?? null;
  const points = countingPoints(width);
  return new Curves(store, { points, ids, domain: [0, width - 1], interpolation: "linear", gridType: "number" });
}

/** The named channels, in that order. The job owns the result. */
export function inOrder(job: Job, x: Curves, names: readonly string[]): Curves {
  return job.own(
    joinChannels(
      job.caller,
      names.map((name) => [name, job.own(x.channel(name))]),
    ),
  );
}

/** Runs `work` on each channel as an equal part of the job, and names the channel in notes and errors. */
export function inChannels<T>(job: Job, x: Curves, work: (channel: Curves, name: string) => Promise<T>): Promise<T[]> {
  return inParts(job, x.channelNames, async (name) => {
    try {
      const reword = (note: string): string => `Channel ${show(name)}: ${note}`;
      return await job.rewordNotes(reword, () => work(job.own(x.channel(name)), name));
    } catch (cause) {
      if (!(cause instanceof TensorFdaError) || cause.code === "ABORTED") throw cause;
      throw new TensorFdaError(cause.code, job.caller, `channel ${show(name)}: ${problemOf(cause)}`, { cause });
    }
  });
}

/** `map` of the sample, or of each of its channels. The job owns the result. */
export async function mapChannels(
  job: Job,
  x: Curves,
  map: (channel: Curves, name: string) => Promise<Curves>,
): Promise<Curves> {
  expectSample(job.caller, "x", x);
  if (x.channelNames.length === 0) return map(x, "");
  const results = await inChannels(job, x, async (channel, name) => [name, job.own(await map(channel, name))] as const);
  return job.own(joinChannels(job.caller, results));
}

/** `runJob` for a function that treats each channel of `x` by itself. `body` gets a sample of one channel. */
export function runByChannel<const Name extends string = never>(
  caller: string,
  [x, options]: [x: Curves, options: RunOptions | undefined],
  names: readonly Name[],
  body: (job: Job, read: OptionReader<Name>, x: Curves) => Promise<Curves>,
): Promise<Curves> {
  return runJob(caller, options, names, (job, read) => mapChannels(job, x, (channel) => body(job, read, channel)));
}

/** Refuses a sample whose channels are not those named, in any order. No names stand for plain curves. */
export function expectChannels(caller: string, x: Curves, names: readonly string[]): void {
  const own = x.channelNames;
  if (own.length === names.length && names.every((name) => own.includes(name))) return;
  const list = (some: readonly string[]): string =>
    some.length > 0 ? `the channels ${some.map(show).join(", ")}` : "no channels";
  const advice = names.length > 0 ? "join them with channels({ … })" : "take one with x.channel(name)";
  throw new TensorFdaError(
    "SHAPE_MISMATCH",
    caller,
    `expected curves with ${list(names)}, but they have ${list(own)}; ${advice}`,
  );
}
