import { afterEach, expect, it, vi } from "vitest";

vi.mock("../../../src/numerics/linalg/openblas.js", () => ({
  loadOpenBlas() {
    throw new Error("Cannot find module 'koffi'\nRequire stack: ...");
  },
}));

async function describeWith(variables) {
  vi.resetModules();
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  return (await import("../../../src/numerics/linalg/backend.js")).describeBackend();
}

afterEach(() => vi.unstubAllEnvs());

it("falls back to WebAssembly when there is no OpenBLAS", async () => {
  expect(await describeWith({ NEARSCOPE_BLAS: "", NEARSCOPE_THREADS: "3" })).toBe("WebAssembly SIMD, 3 threads");
});

it.each([
  [{ NEARSCOPE_BLAS: "openblas" }, "NEARSCOPE_BLAS: OpenBLAS cannot be loaded (Cannot find module 'koffi'). Install"],
  [{ NEARSCOPE_BLAS: "mkl" }, 'NEARSCOPE_BLAS: "mkl" is not a backend'],
  [{ NEARSCOPE_BLAS: "wasm", NEARSCOPE_THREADS: "0" }, 'NEARSCOPE_THREADS: "0" is not a number of threads'],
  [{ NEARSCOPE_BLAS: "wasm", NEARSCOPE_THREADS: "many" }, "Give a whole number from 1 to 64"],
])("refuses %o", async (variables, message) => {
  await expect(describeWith(variables)).rejects.toThrow(message);
});
