import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import asc from "assemblyscript/asc";
import { buildSync } from "esbuild";
import type { Build } from "../src/numerics/kernels/compile.js";
import { packagePath } from "../src/runtime/package.js";

// package.json runs this without tsx, which would parse the compiler's 13 MB again, and with V8's baseline compiler
// alone, since optimising Binaryen costs more than it saves. Together they cut the time to a quarter.

/** A running process may be loading the file, so it is replaced in one step. */
function replace(name: string, content: Uint8Array | string): void {
  const path = packagePath("dist", "kernels", name);
  writeFileSync(`${path}.${process.pid}`, content);
  renameSync(`${path}.${process.pid}`, path);
}

/**
 * The sources are kept valid TypeScript for the linter, which differs in two ways: a function cannot have a decorator,
 * so `@inline` is a doc tag; and imported types are marked, which AssemblyScript cannot parse.
 */
function readSource(name: string, folder: string): string | null {
  try {
    return readFileSync(resolve(folder, name), "utf8")
      .replaceAll(/@inline\s+\*\//g, "*/ @inline")
      .replaceAll(/(?<=^import .*)\btype /gm, "");
  } catch {
    return null;
  }
}

mkdirSync(packagePath("dist", "kernels"), { recursive: true });

const FEATURES: Record<Build, string> = { fused: "simd,threads,relaxed-simd", plain: "simd,threads" };

for (const [build, features] of Object.entries(FEATURES)) {
  const { error } = await asc.main(
    [
      "index.ts",
      ...["--baseDir", packagePath("src", "numerics", "kernels", "assembly"), "--outFile", `${build}.wasm`],
      ...["--optimizeLevel", "3", "--shrinkLevel", "0", "--noAssert", "--runtime", "stub", "--use", "abort="],
      ...["--enable", features, "--importMemory", "--sharedMemory", "--noExportMemory"],
      // Keeps the functions' names, for profilers.
      "--debug",
      ...["--initialMemory", "1", "--maximumMemory", "65536"],
    ],
    { stderr: process.stderr, readFile: readSource, writeFile: replace },
  );
  if (error) throw error;
}

const worker = buildSync({
  entryPoints: [packagePath("src", "numerics", "kernels", "worker.ts")],
  bundle: true,
  platform: "node",
  format: "cjs",
  write: false,
});
replace("worker.cjs", worker.outputFiles[0].contents);
