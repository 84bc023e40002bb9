import { expect, test } from "vitest";
import { workersFor } from "../../../pipelines/batch/threads.js";

test.each([
  ["a few quick units", 8, 2, 100, 0],
  ["a few units, of which the second was still cold", 8, 2, 600, 0],
  ["a few slow units", 8, 2, 2500, 1],
  ["too few units, however slow", 3, 8, 60_000, 0],
  ["many quick units", 70, 8, 10, 2],
  ["more units than threads allow for", 1000, 4, 100, 3],
  ["one thread", 1000, 1, 100, 0],
])("workers are started only where they repay it: %s", (_, units, threads, nextMs, workers) => {
  expect(workersFor(units, threads, 3000, nextMs)).toBe(workers);
});
