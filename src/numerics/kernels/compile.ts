import { readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { packagePath } from "../../runtime/package.js";

/** The builds of `assembly/`. The first multiplies and adds in one instruction, which needs relaxed SIMD. */
export type Build = "fused" | "plain";

/** Node 22 has relaxed SIMD, and Node 20 keeps it behind this flag. */
const FLAG = "experimental-wasm-relaxed-simd";
const LAST_VERSION_WITH_FLAG = 20;
/** The flag belongs to the whole process, so another thread may clear it in the middle of an attempt. */
const ATTEMPTS = 4;

export function readBuild(build: Build): Uint8Array<ArrayBuffer> {
  return readFileSync(packagePath("dist", "kernels", `${build}.wasm`));
}

function compiled(bytes: BufferSource): WebAssembly.Module | undefined {
  try {
    return new WebAssembly.Module(bytes);
  } catch (error) {
    if (error instanceof WebAssembly.CompileError) return undefined;
    throw error;
  }
}

/** The flag is cleared again, or V8 would refuse the compiled code that Node keeps of its own modules. */
function compiledWithFlag(bytes: BufferSource): WebAssembly.Module | undefined {
  setFlagsFromString(`--${FLAG}`);
  try {
    return compiled(bytes);
  } finally {
    setFlagsFromString(`--no-${FLAG}`);
  }
}

/** The fastest build that this engine accepts. */
export function compileKernels(): WebAssembly.Module {
  const fused = readBuild("fused");
  const attempts = Number.parseInt(process.versions.node, 10) <= LAST_VERSION_WITH_FLAG ? ATTEMPTS : 0;
  let module = compiled(fused);
  for (let attempt = 0; !module && attempt < attempts; attempt++) module = compiledWithFlag(fused);
  return module ?? new WebAssembly.Module(readBuild("plain"));
}
