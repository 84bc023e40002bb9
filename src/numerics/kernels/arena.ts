import { InputError } from "../../runtime/errors.js";

const PAGE = 65_536;
const MAXIMUM_PAGES = 65_536;
const CACHE_LINE = 64;

let memory: WebAssembly.Memory | undefined;
/** Shared memory gives a new buffer each time it grows, and views of the older ones stay valid. */
const buffers = new WeakSet<ArrayBufferLike>();
/** The ranges in use, ascending. The first page holds the kernels' constants. */
const used: { start: number; end: number }[] = [{ start: 0, end: PAGE }];

/** The memory that the kernels work in, shared with the worker threads. */
export function arenaMemory(): WebAssembly.Memory {
  memory ??= new WebAssembly.Memory({ initial: 1, maximum: MAXIMUM_PAGES, shared: true });
  return memory;
}

function bufferUpTo(end: number): ArrayBufferLike {
  const arena = arenaMemory();
  const missing = Math.ceil((end - arena.buffer.byteLength) / PAGE);
  if (end >= PAGE * MAXIMUM_PAGES) {
    throw new InputError(
      "the problem needs more than the 4 GiB that WebAssembly can address",
      "Use fewer points, or a smaller box round the device.",
    );
  }
  if (missing > 0) arena.grow(missing);
  buffers.add(arena.buffer);
  return arena.buffer;
}

/** Space for `length` numbers in the arena, not cleared. Its `byteOffset` is the kernels' pointer to it. */
export function allocate(length: number): Float64Array {
  const bytes = Math.max(1, Math.ceil((8 * length) / CACHE_LINE)) * CACHE_LINE;
  let before = 0;
  while (before + 1 < used.length && used[before + 1].start - used[before].end < bytes) before++;
  const start = used[before].end;
  const array = new Float64Array(bufferUpTo(start + bytes), start, length);
  used.splice(before + 1, 0, { start, end: start + bytes });
  return array;
}

function free(pointer: number): void {
  used.splice(
    used.findIndex(({ start }) => start === pointer),
    1,
  );
}

export function inArena(array: Float64Array): boolean {
  return buffers.has(array.buffer);
}

/** Allocations that are released together. */
export class Workspace {
  private readonly pointers: number[] = [];

  /** Holds whatever was there before. */
  reserve(length: number): Float64Array {
    const array = allocate(length);
    this.pointers.push(array.byteOffset);
    return array;
  }

  zeros(length: number): Float64Array {
    return this.reserve(length).fill(0);
  }

  copy(values: ArrayLike<number>): Float64Array {
    const array = this.reserve(values.length);
    array.set(values);
    return array;
  }

  /** In single precision. Clearing shared memory is slow, so a caller that fills it all can go without. */
  singles(length: number, isCleared = true): Float32Array {
    const { buffer, byteOffset } = this[isCleared ? "zeros" : "reserve"](Math.ceil(length / 2));
    return new Float32Array(buffer, byteOffset, length);
  }

  integers(values: ArrayLike<number>): Int32Array {
    const { buffer, byteOffset } = this.reserve(Math.ceil(values.length / 2));
    const array = new Int32Array(buffer, byteOffset, values.length);
    array.set(values);
    return array;
  }

  release(): void {
    for (const pointer of this.pointers.splice(0)) free(pointer);
  }
}

/** Runs `work` with a workspace that is released afterwards. No view of it may be returned. */
export function withWorkspace<T>(work: (space: Workspace) => T): T {
  const space = new Workspace();
  try {
    return work(space);
  } finally {
    space.release();
  }
}

const abandoned = new FinalizationRegistry<Workspace>((space) => space.release());

/** Arena memory that outlives a call. It is released by `release`, or some time after the object is collected. */
export class Lease {
  private space: Workspace | undefined = new Workspace();

  constructor() {
    abandoned.register(this, this.open());
  }

  /** Throws once the memory is released, as it may hold something else by then. */
  open(): Workspace {
    if (!this.space) throw new Error("used after release()");
    return this.space;
  }

  release(): void {
    this.space?.release();
    this.space = undefined;
  }
}
