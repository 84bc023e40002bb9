import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { readResult } from "../../../pipelines/results/result-file.js";
import { benchTop } from "./bench-top.js";

const FIXTURE = fileURLToPath(new URL("fixtures/result-v1.json", import.meta.url));
const stored = JSON.parse(readFileSync(FIXTURE, "utf8"));

test("a result of version 1 opens, with every key", async () => {
  expect(await readResult(FIXTURE)).toEqual(stored);
});

test.each([
  [{ version: 2, vias: "anything" }, /u\.json, version: .*version 2.*Upgrade nearscope/],
  [{ format: "nearscope-model" }, /u\.json, format: /],
  [{ vias: [{ ...stored.vias[0], status: "fine" }] }, /u\.json, vias\[0\]\.status: /],
])("a result with %j is refused at its place", async (change, message) => {
  const path = benchTop().put("u.json", JSON.stringify({ ...stored, ...change }));
  await expect(readResult(path)).rejects.toThrow(message);
});
