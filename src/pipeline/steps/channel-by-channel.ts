import type { Job } from "../../core/job.js";
import { expectChannels, inChannels, inOrder, joinChannels } from "../../curves/channels.js";
import type { Curves } from "../../curves/curves.js";
import { sideBySide } from "../../curves/mask.js";
import type { Estimator } from "../../estimator/estimator.js";
import { isPlainObject } from "../../estimator/parameters.js";
import { applyEstimator, resourcesOf, saveState } from "../../estimator/run.js";
import { stack } from "../../linalg/vectors.js";

/** The model of a column with channels. */
interface ChannelModels {
  byChannel: { name: string; learnt: unknown }[];
  dispose?(): void;
}

function areChannelModels(model: unknown): model is ChannelModels {
  return isPlainObject(model) && Array.isArray(model.byChannel);
}

/** Takes the models over from the job. */
function holding(job: Job, byChannel: ChannelModels["byChannel"]): ChannelModels {
  const resources = byChannel.flatMap(({ learnt }) => resourcesOf(learnt)).map((resource) => job.keep(resource));
  return { byChannel, dispose: () => resources.forEach((resource) => resource.dispose()) };
}

/** A step that treats plain curves as `estimator` does, and fits one of its models to each channel of others. */
export function channelByChannel(estimator: Estimator): Estimator {
  const { featureNames, featureErrors } = estimator;
  const convert = async (
    { byChannel }: ChannelModels,
    change: (learnt: unknown) => unknown,
  ): Promise<ChannelModels["byChannel"]> => {
    const changed = [];
    for (const { name, learnt } of byChannel) changed.push({ name, learnt: await change(learnt) });
    return changed;
  };
  const inEach = <T>(
    job: Job,
    { byChannel }: ChannelModels,
    x: Curves,
    work: (learnt: unknown, channel: Curves) => Promise<T>,
  ): Promise<T[]> => {
    const names = byChannel.map(({ name }) => name);
    expectChannels(job.caller, x, names);
    return inChannels(job, inOrder(job, x, names), (channel, name) =>
      work(byChannel[names.indexOf(name)].learnt, channel),
    );
  };
  return {
    ...estimator,
    async fit(x, context) {
      if ((x as Curves).channelNames.length === 0) return estimator.fit(x, context);
      const { job } = context;
      return holding(
        job,
        await inChannels(job, x as Curves, async (channel, name) => ({
          name,
          learnt: await estimator.fit(channel, context),
        })),
      );
    },
    async apply(model, given, context) {
      const [{ job }, x] = [context, given as Curves];
      if (!areChannelModels(model)) {
        expectChannels(job.caller, x, []);
        return estimator.apply(model, x, context);
      }
      const outputs = await inEach(job, model, x, (learnt, channel) =>
        applyEstimator(job, estimator, learnt, { x: channel, length: x.length }),
      );
      if (!featureNames)
        return {
          curves: joinChannels(
            job.caller,
            model.byChannel.map(({ name }, c) => [name, outputs[c].curves as Curves]),
          ),
        };
      return {
        features: sideBySide(
          outputs.map(({ features = [] }) => new Float64Array(features)),
          x.length,
        ),
      };
    },
    featureNames:
      featureNames &&
      ((model) =>
        areChannelModels(model)
          ? model.byChannel.flatMap(({ name, learnt }) => featureNames(learnt).map((feature) => `${name}_${feature}`))
          : featureNames(model)),
    featureErrors:
      featureErrors &&
      (async (model, x, job) =>
        areChannelModels(model)
          ? stack(await inEach(job, model, x as Curves, (learnt, channel) => featureErrors(learnt, channel, job)))
          : featureErrors(model, x, job)),
    state(s) {
      const own = estimator.state(s);
      return s.union(own, s.object({ byChannel: s.array(s.object({ name: s.string, learnt: own })) }));
    },
    async save(model, { job }) {
      const save = (learnt: unknown): Promise<unknown> => saveState(job, estimator, learnt);
      return areChannelModels(model) ? { byChannel: await convert(model, save) } : save(model);
    },
    async load(state, context) {
      const load = (learnt: unknown): unknown => (estimator.load ? estimator.load(learnt, context) : learnt);
      return areChannelModels(state) ? holding(context.job, await convert(state, load)) : load(state);
    },
  };
}
