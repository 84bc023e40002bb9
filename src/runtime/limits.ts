/** Sizes past which input is refused. Each lies well above real use. */
export const LIMITS = {
  /** Of a file, and of its content after decompression. */
  fileBytes: 512 * 2 ** 20,
  jsonBytes: 64 * 2 ** 20,
  jsonDepth: 32,
  /** Points times frequencies in one scan. */
  scanRows: 5_000_000,
  vias: 20_000,
  /** Of the copper-aware method: the holes of a board, the unknowns of its openings, and those times the readings. */
  diagnosedHoles: 2_000,
  apertureUnknowns: 10_000,
  apertureEntries: 150_000_000,
} as const;
