import { mkdtempSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { cached, cacheFolder } from "../../src/runtime/cache.js";

let home: string;
const entry = () => ({
  flags: Uint8Array.of(1, 2, 3),
  none: new Int32Array(),
  weights: Float64Array.of(0.1, -2),
  parts: [{ name: "a", sizes: Float32Array.of(1, 2, 3).subarray(1), scale: 0.1 }],
});
const files = () => readdirSync(cacheFolder()).map((name) => join(cacheFolder(), name));

/** Whether the entry had to be built. */
function builds(key, capacity?) {
  const build = vi.fn(entry);
  expect(cached(key, build, capacity)).toEqual(entry());
  return build.mock.calls.length > 0;
}

beforeEach(() => {
  home = mkdtempSync(join(tmpdir(), "nearscope-cache-"));
  vi.stubEnv("XDG_CACHE_HOME", home);
});

afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(home, { recursive: true });
});

it("builds once, whatever the order of an object's keys", () => {
  expect([builds([{ a: 1, b: [2] }]), builds([{ b: [2], a: 1 }])]).toEqual([true, false]);
  expect(readdirSync(home)).toEqual(["nearscope"]);
});

it("keeps more arrays than one system call writes", () => {
  const many = Array.from({ length: 3000 }, (_, i) => Int32Array.of(i, i + 1, i + 2));
  cached(["many"], () => many);
  expect(cached(["many"], () => [])).toEqual(many);
});

it("tells apart keys that differ in any way", () => {
  const keys = [
    [1],
    ["1"],
    [[1]],
    [1, 2],
    [12],
    ["a", "b"],
    ["ab"],
    [null],
    [undefined],
    [{ a: 1 }],
    [new Map([["a", 1]])],
  ];
  const arrays = [[Float64Array.of(0)], [Float32Array.of(0, 0)], [Float64Array.of(1e-300)]];
  for (const key of [...keys, ...arrays]) expect(builds(key)).toBe(true);
  expect(() => builds([() => 1])).toThrow("cannot be part of a cache key");
});

it.each([
  ["emptied", () => ""],
  ["cut short", (bytes) => bytes.subarray(0, -8)],
  ["changed in one bit", (bytes) => bytes.map((byte, i) => (i === bytes.length - 3 ? byte ^ 1 : byte))],
])("rebuilds an entry that was %s", (_, damage) => {
  builds(["key"]);
  writeFileSync(files()[0], damage(readFileSync(files()[0])));
  expect([builds(["key"]), builds(["key"])]).toEqual([true, false]);
});

it("does not take one key's file for another's", () => {
  builds(["first"]);
  const content = readFileSync(files()[0]);
  builds(["second"]);
  for (const file of files()) writeFileSync(file, content);
  expect([builds(["first"]), builds(["second"])]).toEqual([false, true]);
});

it("drops the entry used longest ago, and files that were never finished, but nothing else", () => {
  for (const key of ["used", "unused"]) builds([key]);
  const capacity = 2.5 * readFileSync(files()[0]).length;
  const [foreign, unfinished] = [join(cacheFolder(), "notes.txt"), `${files()[0]}.${crypto.randomUUID()}`];
  for (const file of [foreign, unfinished]) writeFileSync(file, "x");
  for (const file of files()) utimesSync(file, 1000, 1000);
  builds(["used"]);
  builds(["new"], capacity);
  expect([files().length, files().includes(foreign)]).toEqual([3, true]);
  expect([builds(["used"]), builds(["new"]), builds(["unused"])]).toEqual([false, false, true]);
});

it("only builds when the entry is too large or the folder cannot be made", () => {
  expect([builds(["key"], 10), builds(["key"], 10)]).toEqual([true, true]);
  writeFileSync(cacheFolder(), "a file in the folder's place");
  expect([builds(["key"]), builds(["key"])]).toEqual([true, true]);
});

it("stays whole when the same entry is stored while it is being built", () => {
  cached(["key"], () => cached(["key"], entry));
  expect([builds(["key"]), files().length]).toEqual([false, 1]);
});
