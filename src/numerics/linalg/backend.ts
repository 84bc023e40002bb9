import { isMainThread } from "node:worker_threads";
import { InputError } from "../../runtime/errors.js";
import { threadCount } from "../kernels/threads.js";
import { loadOpenBlas, type OpenBlas } from "./openblas.js";

const CHOICES = ["auto", "wasm", "openblas"] as const;
type Choice = (typeof CHOICES)[number];

/** In floating-point operations: smaller work stays in WebAssembly, so that small runs never load the library. */
const WORTH_A_CALL = 1e7;
/** What OpenBLAS falls back to on a processor that it does not know. They are slower than the kernels here. */
const OLD_CORES = /^(katmai|prescott|core2|penryn|nehalem|opteron|barcelona)/i;

let backend: { readonly choice: Choice; readonly library?: OpenBlas } | undefined;

function chosen(): Choice {
  const text = process.env.NEARSCOPE_BLAS || "auto";
  const choice = CHOICES.find((name) => name === text);
  if (choice) return choice;
  throw new InputError(`"${text}" is not a backend`, `Use one of ${CHOICES.join(", ")}.`, { place: "NEARSCOPE_BLAS" });
}

function libraryFor(choice: Choice): OpenBlas | undefined {
  // The library's thread pool belongs to the whole process, so worker threads leave it alone unless told.
  if (choice === "wasm" || (choice === "auto" && !isMainThread)) return undefined;
  try {
    const library = loadOpenBlas();
    return choice === "auto" && OLD_CORES.test(library.core) ? undefined : library;
  } catch (error) {
    if (choice === "auto") return undefined;
    throw new InputError(
      `OpenBLAS cannot be loaded (${String((error as Error).message).split("\n")[0]})`,
      "Install it and the koffi package, or unset the variable.",
      { place: "NEARSCOPE_BLAS" },
    );
  }
}

/** The system's OpenBLAS, if there is one and it should do work of this size. When asked for by name it does all. */
export function openBlasFor(operations: number): OpenBlas | undefined {
  const choice = backend?.choice ?? chosen();
  if (operations < (choice === "auto" ? WORTH_A_CALL : 1)) return undefined;
  backend ??= { choice, library: libraryFor(choice) };
  return backend.library;
}

/** What does the linear algebra, for `--verbose`. */
export function describeBackend(): string {
  const library = openBlasFor(Number.POSITIVE_INFINITY);
  const names = library ? `${library.version} (${library.core}) and WebAssembly SIMD` : "WebAssembly SIMD";
  return `${names}, ${threadCount()} ${threadCount() === 1 ? "thread" : "threads"}`;
}
