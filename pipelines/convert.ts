import { sum } from "d3-array";
import * as z from "zod";
import { refuseOverwrite } from "../src/formats/files.js";
import { patternFormatIn, writePatterns } from "../src/formats/pattern/write.js";
import { asScan, inputFiles, readField, type ScanPaths, type ScanReadOptions } from "../src/formats/scan/read.js";
import { writeScan } from "../src/formats/scan/write.js";
import { InputError } from "../src/runtime/errors.js";
import { option } from "../src/runtime/option-names.js";
import { checkOptions } from "../src/runtime/validate.js";

const schema = z.strictObject({
  /** A scan is written as CSV. For a pattern the extension picks the format. */
  out: z.string().min(1),
  read: z.custom<ScanReadOptions>().optional(),
});
export type ConvertOptions = Readonly<z.input<typeof schema>>;

export interface Conversion {
  readonly kind: "scan" | "pattern";
  /** What the input was recognised as. */
  readonly inputFormat: string;
  readonly frequencies: number;
  /** Points, or directions, times frequencies. */
  readonly rows: number;
  readonly warnings: readonly string[];
}

/** Writes a scan of any format as the scan CSV, or a pattern in another format. */
export async function convert(input: ScanPaths, options: ConvertOptions): Promise<Conversion> {
  const { out, read } = checkOptions(schema, options);
  refuseOverwrite([out], inputFiles([input].flat(), read));
  const field = await readField(input, read);
  const scan = asScan(field);
  if (field.kind === "pattern") writePatterns(out, field.patterns);
  else if ((patternFormatIn(out) ?? "csv") !== "csv") {
    const remedy = "Write it as .csv, or make its pattern with `nearscope farfield`.";
    throw new InputError("the input is a near-field scan, and this is a format for patterns", remedy, { file: out });
  } else if (/\.(xlsx|fld|nfd|efe|hfe|h5|xml|nfs|json|mat|npz|npy)$/i.test(out)) {
    throw new InputError("scans are written as CSV only", "End the name in .csv or .csv.gz.", { file: out });
  } else writeScan(out, scan);
  const notes = [
    !scan.hasPhase && "the scan has no phase, so magnitudes were written in _mag columns",
    field.kind === "pattern" &&
      field.format === "table" &&
      patternFormatIn(out) === "csv" &&
      `there is no radius, so this was taken as a pattern; ${option("radiusMm")} makes it a scan`,
  ];
  return {
    kind: field.kind,
    inputFormat: field.format,
    frequencies: scan.maps.length,
    rows: sum(scan.maps, ({ points }) => points.length / 3),
    warnings: [...scan.warnings, ...notes.filter((note) => note !== false)],
  };
}
