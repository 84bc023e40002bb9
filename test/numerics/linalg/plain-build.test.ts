import { vi } from "vitest";
import { conformance } from "./conformance.js";

process.env.NEARSCOPE_BLAS = "wasm";

// What an engine without relaxed SIMD runs.
vi.mock("../../../src/numerics/kernels/compile.js", async (original) => {
  const { readBuild } = await original();
  return { compileKernels: () => new WebAssembly.Module(readBuild("plain")) };
});

conformance();
