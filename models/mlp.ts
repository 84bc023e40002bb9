import type * as Core from "@tensorflow/tfjs-core";
import type * as Layers from "@tensorflow/tfjs-layers";
import * as z from "zod";
import { validate } from "../src/runtime/validate.js";
import { requireQuietly, withoutNewHandlers } from "./contained-load.js";
import { applyDense, type Dense, denseFits, denseSchema, logSoftmax } from "./dense.js";
import { compact, type Sample, type Scorer, type Shape } from "./learner.js";

/** One hidden layer of tanh units. */
export const mlpSchema = z.strictObject({ kind: z.literal("mlp"), hidden: denseSchema, output: denseSchema });
export type Mlp = Readonly<z.infer<typeof mlpSchema>>;

export function mlpFits({ hidden, output }: Mlp, { width, classes }: Shape): boolean {
  return denseFits(hidden, width, hidden.biases.length) && denseFits(output, hidden.biases.length, classes);
}

/** The scores are log probabilities: unlike the bare outputs, they mean the same in every network. */
export function mlpScorer({ hidden, output }: Mlp, { classes }: Shape): Scorer {
  return (rows) => logSoftmax(applyDense(output, applyDense(hidden, rows).map(Math.tanh)), classes);
}

type TensorFlow = typeof Core & Pick<typeof Layers, "sequential" | "layers" | "initializers">;

const HIDDEN_UNITS = 16;
const STEPS = 100;
const LEARNING_RATE = 0.05;

let native: Promise<TensorFlow | undefined> | undefined;
let webAssembly: Promise<TensorFlow> | undefined;

/** On a processor without AVX, loading the native library kills the process, which no `catch` can prevent. */
function isNativeRefused(): boolean {
  const setting = z.object({ NEARSCOPE_TENSORFLOW: z.enum(["auto", "wasm"]) });
  const given = { NEARSCOPE_TENSORFLOW: process.env.NEARSCOPE_TENSORFLOW || "auto" };
  return validate(setting, given, "Correct the variable, or unset it.").NEARSCOPE_TENSORFLOW === "wasm";
}

/** Undefined when the package is absent, or when its install could not fetch the native library. */
function nativeTensorFlow(): TensorFlow | undefined {
  try {
    return requireQuietly<TensorFlow>("@tensorflow/tfjs-node");
  } catch {
    return undefined;
  }
}

async function webAssemblyTensorFlow(): Promise<TensorFlow> {
  const core = requireQuietly<typeof Core>("@tensorflow/tfjs-core");
  const { sequential, layers, initializers } = requireQuietly<typeof Layers>("@tensorflow/tfjs-layers");
  requireQuietly("@tensorflow/tfjs-backend-wasm");
  if (!(await core.setBackend("wasm"))) throw new Error("TensorFlow.js could not start its WebAssembly back end.");
  return { ...core, sequential, layers, initializers };
}

/** Full-batch Adam on the weighted cross-entropy plus `decay` times the squared weights. Only the start is random. */
function fitWith(tf: TensorFlow, sample: Sample, decay: number, seed: number): Mlp {
  const { width, classes, labels, weights } = sample;
  const total = weights.reduce((a, b) => a + b);
  const weightedTargets = new Float32Array(labels.length * classes);
  for (const [i, label] of labels.entries()) weightedTargets[i * classes + label] = weights[i] / total;

  // TensorFlow.js takes a seed of zero for no seed.
  const start = (layer: number): ReturnType<typeof tf.initializers.glorotUniform> =>
    tf.initializers.glorotUniform({ seed: 2 * seed + layer });
  const network = tf.sequential({
    layers: [
      tf.layers.dense({ inputShape: [width], units: HIDDEN_UNITS, activation: "tanh", kernelInitializer: start(1) }),
      tf.layers.dense({ units: classes, kernelInitializer: start(2) }),
    ],
  });
  const inputs = tf.tensor2d(Float32Array.from(sample.rows), [labels.length, width]);
  const targets = tf.tensor2d(weightedTargets, [labels.length, classes]);
  const optimiser = tf.train.adam(LEARNING_RATE);
  const loss = (): Core.Scalar => {
    const likelihood = tf.sum(tf.mul(targets, tf.logSoftmax(network.apply(inputs) as Core.Tensor)));
    const size = tf.addN(network.layers.map((layer) => tf.sum(tf.square(layer.getWeights()[0]))));
    return tf.sub(tf.mul(decay, size), likelihood);
  };
  try {
    for (let step = 0; step < STEPS; step++) optimiser.minimize(loss);
    const [hidden, output] = network.layers.map((layer): Dense => {
      const [kernel, biases] = layer.getWeights().map((tensor) => compact(tensor.dataSync()));
      return { weights: kernel, biases };
    });
    return { kind: "mlp", hidden, output };
  } finally {
    for (const resource of [network, inputs, targets, optimiser]) resource.dispose();
  }
}

/** Trains on tfjs-node where that works and is allowed, and otherwise on WebAssembly. */
export async function fitMlp(sample: Sample, decay: number, seed: number): Promise<Mlp> {
  if (!isNativeRefused()) native ??= withoutNewHandlers(async () => nativeTensorFlow());
  const tf = await native;
  try {
    if (tf && !webAssembly) return fitWith(tf, sample, decay, seed);
  } catch {
    // It is reported to load under Node 23 and later, and then to throw. A fault of ours will throw again below.
  }
  webAssembly ??= withoutNewHandlers(webAssemblyTensorFlow);
  return fitWith(await webAssembly, sample, decay, seed);
}
