type Koffi = typeof import("koffi");

const HUGE_PAGE = 2 ** 21;
const MADV_HUGEPAGE = 14;

/**
 * Returns a function that asks Linux to back a new array with huge pages. Faulting it in by small ones adds half to the
 * time of a large product. The advice may be refused, and elsewhere the function does nothing.
 */
export function hugePageAdviser(koffi: Koffi): (array: Float64Array) => void {
  if (process.platform !== "linux") return () => {};
  const advise = koffi.load(null).func("int madvise(uintptr_t, size_t, int)");
  return (array) => {
    if (array.byteLength < 2 * HUGE_PAGE) return;
    const start = Number(koffi.address(array));
    const [first, end] = [Math.ceil(start / HUGE_PAGE), Math.floor((start + array.byteLength) / HUGE_PAGE)];
    advise(first * HUGE_PAGE, (end - first) * HUGE_PAGE, MADV_HUGEPAGE);
  };
}
