import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../src/runtime/package.js";

const LAYERS = ["cli", "pipelines", "datasets", "features", "models", "src"];

const imports = LAYERS.flatMap((layer) =>
  readdirSync(packagePath(layer), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .flatMap((name) => {
      const file = packagePath(layer, name);
      const targets = [...readFileSync(file, "utf8").matchAll(/(?:from|import)\s*\(?\s*"(\.[^"]+)"/g)];
      return targets.map(([, target]) => ({
        from: join(layer, name),
        to: relative(packagePath(), resolve(dirname(file), target)),
      }));
    }),
);
const layerOf = (path: string) => LAYERS.indexOf(path.split(sep)[0]);

test("imports point down the layers, and never out of them", () => {
  expect(imports.length).toBeGreaterThan(500);
  expect(imports.filter(({ from, to }) => layerOf(to) < layerOf(from))).toEqual([]);
});
