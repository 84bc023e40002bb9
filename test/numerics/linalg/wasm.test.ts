import { expect, it } from "vitest";
import { describeBackend } from "../../../src/numerics/linalg/backend.js";
import { conformance } from "./conformance.js";

process.env.NEARSCOPE_BLAS = "wasm";

it("says that WebAssembly does the work", () => expect(describeBackend()).toMatch(/^WebAssembly SIMD, \d+ thread/));
conformance();
