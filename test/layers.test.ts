import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../src/runtime/package.js";

/** From the top down. Folders in one row stand side by side. */
const LAYERS = [
  ["cli"],
  ["pipelines"],
  ["datasets"],
  ["features"],
  ["models"],
  ["src/instruments"],
  ["src/plot", "src/formats"],
  ["src/sampling"],
  ["src/diagnosis"],
  ["src/em"],
  ["src/scan", "src/board"],
  ["src/numerics"],
  ["src/runtime"],
];

const imports = ["cli", "pipelines", "datasets", "features", "models", "src"].flatMap((top) =>
  readdirSync(packagePath(top), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .flatMap((name) => {
      const from = posix.join(top, name.replaceAll("\\", "/"));
      const targets = [...readFileSync(packagePath(from), "utf8").matchAll(/(?:from|import)\s*\(?\s*"(\.[^"]+)"/g)];
      return targets.map(([, target]) => ({ from, to: posix.join(posix.dirname(from), target) }));
    }),
);
const layerOf = (path) => LAYERS.findIndex((row) => row.some((folder) => path.startsWith(`${folder}/`)));

test("imports point down the layers, and never out of them", () => {
  expect(imports.length).toBeGreaterThan(500);
  expect(imports.filter(({ from, to }) => layerOf(from) < 0 || layerOf(to) < layerOf(from))).toEqual([]);
});

/** The two folders between which an import passes, just below the one that they share. Its own files count as ".". */
function crossing({ from, to }) {
  const [a, b] = [from, to].map((path) => [...posix.dirname(path).split("/"), "."]);
  const depth = a.findIndex((name, i) => name !== b[i]);
  return depth < 0 ? [] : [[a, b].map((parts) => parts.slice(0, depth + 1).join("/"))];
}

test("no folders import each other, at any depth, even by way of others", () => {
  const crossings = imports.flatMap((each) => crossing(each).map(([a, b]) => ({ a, b, ...each })));
  const reaches = (start, goal) => {
    const seen = new Set([start]);
    for (const folder of seen) for (const { a, b } of crossings) if (a === folder) seen.add(b);
    return seen.has(goal);
  };
  expect(crossings.filter(({ a, b }) => reaches(b, a)).map(({ from, to }) => `${from} -> ${to}`)).toEqual([]);
});
