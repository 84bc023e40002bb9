import { chmodSync, rmSync } from "node:fs";
import { build } from "esbuild";
import { packagePath } from "../src/runtime/package.js";

// Loading some hundred modules one by one takes longer than a small command does, so the command line is bundled, in
// chunks that still load only when needed. Of the packages only zod and d3-array go in: every command needs
// them, and each is some hundred modules itself.
rmSync(packagePath("dist", "cli"), { recursive: true, force: true });
await build({
  entryPoints: [packagePath("cli", "main.ts")],
  outdir: packagePath("dist", "cli"),
  bundle: true,
  splitting: true,
  minifyWhitespace: true,
  format: "esm",
  platform: "node",
  target: "node20",
  plugins: [
    {
      name: "packages stay outside",
      setup: (bundler) =>
        bundler.onResolve({ filter: /^[@a-z]/ }, ({ path, kind }) =>
          path === "zod" || path === "d3-array" || kind === "entry-point" ? null : { external: true },
        ),
    },
  ],
});
chmodSync(packagePath("dist", "cli", "main.js"), 0o755);
