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

test("a result of version 2 opens, with every key", async () => {
  const path = FIXTURE.replace("v1", "v2");
  expect(await readResult(path)).toEqual(JSON.parse(readFileSync(path, "utf8")));
});

test.each([
  [{ version: 3, vias: "anything" }, /u\.json, version: .*version 3.*Upgrade nearscope/],
  [{ format: "nearscope-model" }, /u\.json, format: /],
  [{ vias: [{ ...stored.vias[0], status: "fine" }] }, /u\.json, vias\[0\]\.status: /],
])("a result with %j is refused at its place", async (change, message) => {
  const path = benchTop().put("u.json", JSON.stringify({ ...stored, ...change }));
  await expect(readResult(path)).rejects.toThrow(message);
});
