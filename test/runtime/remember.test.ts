import { expect, it, vi } from "vitest";
import { rememberLast } from "../../src/runtime/remember.js";

it("computes again only when an argument's content differs from the last call's", () => {
  const compute = vi.fn((values, { scale }) => values.map((value) => scale * value));
  const scaled = rememberLast(compute);
  const first = scaled(Float64Array.of(1, 2), { scale: 2 });
  expect(scaled(Float64Array.of(1, 2), { scale: 2 })).toBe(first);
  expect(scaled(Float64Array.of(1, 3), { scale: 2 })).toEqual(Float64Array.of(2, 6));
  expect(scaled(Float64Array.of(1, 3), { scale: 3 })).toEqual(Float64Array.of(3, 9));
  expect(compute).toHaveBeenCalledTimes(3);
});
