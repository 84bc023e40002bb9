import { afterEach, expect, test, vi } from "vitest";

const native = vi.hoisted(() => ({ loads: 0, uses: 0 }));

// Like tfjs-node, this loads the shared core and makes a back end of its own the current one. Every kernel then throws.
vi.mock("../../models/contained-load.js", async (original) => {
  const real = await original();
  const broken = () => {
    native.loads++;
    const core = real.requireQuietly("@tensorflow/tfjs-core");
    const fail = () => {
      native.uses++;
      throw new TypeError("util.isNullOrUndefined is not a function");
    };
    core.registerBackend("broken", () => Object.assign(new core.KernelBackend(), { write: fail }), 3);
    for (const kernelName of ["Fill", "Cast"])
      core.registerKernel({ kernelName, backendName: "broken", kernelFunc: fail });
    return { ...core, ...real.requireQuietly("@tensorflow/tfjs-layers") };
  };
  return { ...real, requireQuietly: (name) => (name.endsWith("tfjs-node") ? broken() : real.requireQuietly(name)) };
});

const sample = {
  width: 1,
  classes: 2,
  rows: Float64Array.of(-1, 1),
  labels: Int32Array.of(0, 1),
  weights: Float64Array.of(1, 1),
};

afterEach(() => {
  vi.unstubAllEnvs();
  vi.resetModules();
  Object.assign(native, { loads: 0, uses: 0 });
});

test("the network trains on WebAssembly when tfjs-node loads and then throws, and tries it only once", async () => {
  const { fitMlp } = await import("../../models/mlp.js");
  const first = await fitMlp(sample, 0, 1);
  expect(await fitMlp(sample, 0, 1)).toEqual(first);
  expect([native.uses, first.hidden.weights.length]).toEqual([1, 16]);
});

test("tfjs-node is not even loaded when it is refused", async () => {
  const { fitMlp } = await import("../../models/mlp.js");
  vi.stubEnv("NEARSCOPE_TENSORFLOW", "off");
  await expect(fitMlp(sample, 0, 1)).rejects.toThrow(/NEARSCOPE_TENSORFLOW.*"auto".*"wasm"/);
  vi.stubEnv("NEARSCOPE_TENSORFLOW", "wasm");
  expect([(await fitMlp(sample, 0, 1)).hidden.weights.length, native.loads]).toEqual([16, 0]);
});
