import { createRequire } from "node:module";
import { threadCount } from "../kernels/threads.js";
import type { Block, ProductForm } from "./block.js";

/** The routines taken from a system OpenBLAS, on which the factorisations are built as they are on the kernels. */
export interface OpenBlas {
  /** Such as "OpenBLAS 0.3.21". */
  readonly version: string;
  /** The processor that it chose its kernels for. */
  readonly core: string;
  addProduct(c: Block, alpha: number, a: Block, b: Block, form: ProductForm): void;
  /** Overwrites a Hermitian block with its eigenvectors, and returns the eigenvalues, ascending. */
  diagonalise(a: Block): Float64Array;
}

type Koffi = typeof import("koffi");
type Library = ReturnType<Koffi["load"]>;
/** A number stands for a Fortran integer, and a string for one letter. */
type Argument = number | string | Float64Array | Int32Array;
type Call = (routine: string, ...values: Argument[]) => void;

/** Builds with 32-bit integers. */
const LIBRARY_NAMES: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  darwin: ["/opt/homebrew/opt/openblas/lib/libopenblas.dylib", "/usr/local/opt/openblas/lib/libopenblas.dylib"],
  win32: ["libopenblas.dll"],
};
/** Threaded routines keep their queues on the stack, and overflow koffi's default. */
const STACK_BYTES = 16 * 2 ** 20;

const HUGE_PAGE = 2 ** 21;
const MADV_HUGEPAGE = 14;

/**
 * Returns a function that asks Linux to back a new array with huge pages. Faulting it in by small ones adds half to the
 * time of a large product. The advice may be refused, and elsewhere the function does nothing.
 */
function hugePageAdviser(koffi: Koffi): (array: Float64Array) => void {
  if (process.platform !== "linux") return () => {};
  const advise = koffi.load(null).func("int madvise(uintptr_t, size_t, int)");
  return (array) => {
    if (array.byteLength < 2 * HUGE_PAGE) return;
    const start = Number(koffi.address(array));
    const [first, end] = [Math.ceil(start / HUGE_PAGE), Math.floor((start + array.byteLength) / HUGE_PAGE)];
    advise(first * HUGE_PAGE, (end - first) * HUGE_PAGE, MADV_HUGEPAGE);
  };
}

function openLibrary(koffi: Koffi): Library {
  if (Number(koffi.config().sync_stack_size) < STACK_BYTES) koffi.config({ sync_stack_size: STACK_BYTES });
  // Its threads would otherwise spin for some 30 ms after each call, on the cores that the kernels need next.
  process.env.OPENBLAS_THREAD_TIMEOUT ??= "20";
  let failure: unknown;
  for (const name of LIBRARY_NAMES[process.platform] ?? ["libopenblas.so.0"]) {
    try {
      return koffi.load(name);
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}

/** Fortran takes every argument by address, and then the length of each string. */
function callerOf(library: Library): Call {
  const setThreads = library.func("void openblas_set_num_threads(int)");
  const routines = new Map<string, (...values: unknown[]) => void>();
  return (name, ...values) => {
    const lengths = values.filter((value) => typeof value === "string").map(() => 1);
    const types = [
      ...values.map((value) => (typeof value === "string" ? "str" : "void *")),
      ...lengths.map(() => "size_t"),
    ];
    const routine = routines.get(name) ?? library.func(`${name}_`, "void", types);
    routines.set(name, routine);
    setThreads(threadCount());
    routine(...values.map((value) => (typeof value === "number" ? Int32Array.of(value) : value)), ...lengths);
  };
}

/** The address and the leading dimension. */
function operand({ array, start, step, parts }: Block): Argument[] {
  return [array.subarray(start), step / parts];
}

function addProduct(call: Call, c: Block, alpha: number, a: Block, b: Block, form: ProductForm): void {
  const complex = c.parts === 2;
  const depth = form.adjointA ? a.rows : a.columns;
  const [formA, formB] = [form.adjointA, form.adjointB].map((adjoint) => (adjoint ? "C" : "N"));
  const factor = Float64Array.of(alpha, 0);
  const sum = [Float64Array.of(form.fresh ? 0 : 1, 0), ...operand(c)];
  if (form.lower && a === b)
    call(complex ? "zherk" : "dsyrk", "L", formA, c.rows, depth, factor, ...operand(a), ...sum);
  else
    call(
      complex ? "zgemm" : "dgemm",
      formA,
      formB,
      c.rows,
      c.columns,
      depth,
      factor,
      ...operand(a),
      ...operand(b),
      ...sum,
    );
}

function diagonalise(call: Call, a: Block): Float64Array {
  const n = a.rows;
  const [values, status] = [new Float64Array(n), new Int32Array(1)];
  // LAPACK's least sizes, with room for its blocked back-transformation.
  const [reals, complexes, integers] = [2 * n * n + 140 * n + 4200, n * n + 70 * n + 4200, 5 * n + 3];
  const work = [new Float64Array(reals), reals, new Int32Array(integers), integers, status];
  if (a.parts === 2)
    call("zheevd", "V", "L", n, ...operand(a), values, new Float64Array(2 * complexes), complexes, ...work);
  else call("dsyevd", "V", "L", n, ...operand(a), values, ...work);
  if (status[0] !== 0) throw new Error(`LAPACK's eigenvalue routine ended with status ${status[0]}`);
  return values;
}

/** Throws if koffi or the library is missing, or is not a build that can be called this way. */
export function loadOpenBlas(): OpenBlas {
  const koffi: Koffi = createRequire(import.meta.url)("koffi");
  const library = openLibrary(koffi);
  const config: string = library.func("str openblas_get_config()")();
  if (config.includes("USE64BITINT")) throw new Error("this OpenBLAS has 64-bit integers");
  // Some builds leave LAPACK out, which is better found now than in the middle of a solve.
  library.func("zheevd_", "void", []);
  const call = callerOf(library);
  const adviseHugePages = hugePageAdviser(koffi);
  return {
    version: config.split(" ").slice(0, 2).join(" "),
    core: library.func("str openblas_get_corename()")(),
    addProduct(c, alpha, a, b, form) {
      if (form.fresh) adviseHugePages(c.array);
      addProduct(call, c, alpha, a, b, form);
    },
    diagonalise: (a) => diagonalise(call, a),
  };
}
