import { readdirSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { packagePath } from "../src/runtime/package.js";

// Each file directly in client/ is an entry. The modules that entries import lie in its subfolders.
const folder = packagePath("pipelines", "reports", "client");
await build({
  entryPoints: readdirSync(folder)
    .filter((name) => name.endsWith(".ts"))
    .map((name) => join(folder, name)),
  outdir: packagePath("dist", "pages"),
  bundle: true,
  minify: true,
  format: "iife",
  target: "es2022",
  logLevel: "warning",
});
