import { expect, it } from "vitest";
import { arenaMemory, inArena, Workspace, withWorkspace } from "../../../src/numerics/kernels/arena.js";
import { gram } from "../../../src/numerics/linalg/product.js";
import { InputError } from "../../../src/runtime/errors.js";

process.env.NEARSCOPE_BLAS = "wasm";

it("streams a 96 MB matrix through a few megabytes", () => {
  const a = { rows: 1_000_000, columns: 12, values: new Float64Array(12e6).fill(0.5) };
  expect(gram(a, "columns").values).toEqual(new Float64Array(144).fill(250_000));
  expect(arenaMemory().buffer.byteLength).toBeLessThan(8e6);
});

it("keeps views valid as it grows, and hands released space out again, also after an error", () => {
  const space = new Workspace();
  const kept = space.copy([1, 2, 3]);
  const pointer = withWorkspace((inner) => inner.zeros(2e6).byteOffset);
  expect(() => withWorkspace((inner) => inner.zeros(2e6).set([1], -1))).toThrow(RangeError);
  expect(withWorkspace((inner) => inner.reserve(2e6).byteOffset)).toBe(pointer);
  expect([...kept, inArena(kept), inArena(kept.slice())]).toEqual([1, 2, 3, true, false]);
  space.release();
});

it("refuses more than WebAssembly can address", () => {
  expect(() => withWorkspace((space) => space.reserve(2 ** 29))).toThrow(InputError);
});
