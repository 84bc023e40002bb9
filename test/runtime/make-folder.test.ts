import { rmdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { makeFolder } from "../../src/runtime/make-folder.js";
import { folderWith } from "../formats/support.js";

test("makes the folders above too, and accepts one that is there", () => {
  const path = join(folderWith(), "a", "b");
  makeFolder(path);
  makeFolder(path);
  expect(statSync(path).isDirectory()).toBe(true);
});

test.skipIf(process.platform === "win32")("gives up in a folder that exists and takes no entry", () => {
  const [before, deleted] = [process.cwd(), folderWith()];
  onTestFinished(() => process.chdir(before));
  process.chdir(deleted);
  rmdirSync(deleted);
  expect(() => makeFolder(join("a", "b"))).toThrow("ENOENT");
});
