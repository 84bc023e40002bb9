import { describe, expect, it } from "vitest";
import { describeBackend } from "../../../src/numerics/linalg/backend.js";
import { loadOpenBlas } from "../../../src/numerics/linalg/openblas.js";
import { conformance } from "./conformance.js";

function isInstalled() {
  try {
    return Boolean(loadOpenBlas());
  } catch {
    return false;
  }
}

process.env.NEARSCOPE_BLAS = "openblas";

describe.skipIf(!isInstalled())("through a system OpenBLAS (skipped when it or koffi is absent)", () => {
  it("says so", () => expect(describeBackend()).toMatch(/^OpenBLAS \d/));
  conformance();
});
