/** Sizes past which input is refused. Each lies well above real use. */
export const LIMITS = {
  /** Of a file, and of its content after decompression. */
  fileBytes: 512 * 2 ** 20,
  jsonBytes: 64 * 2 ** 20,
  jsonDepth: 32,
  /** Points times frequencies in one scan. */
  scanRows: 5_000_000,
  vias: 20_000,
  /** Of the copper-aware method: the pieces of a face's copper edges, and one tile's sources times its readings. */
  edgeSites: 100_000,
  tileEntries: 150_000_000,
} as const;
