import type { Complex } from "../../numerics/linalg/vector.js";
import { InputError } from "../../runtime/errors.js";
import { option, optionName } from "../../runtime/option-names.js";
import { firstAtLeast } from "../../scan/order.js";
import { formatFrequency } from "../../scan/select.js";
import { readBytes } from "../files.js";
import { decodeLines } from "../lines.js";
import { parseNumber } from "../numbers.js";
import { describeColumn } from "../samples/column-names.js";
import type { ScanReadOptions } from "../samples/options.js";
import { fromPolar } from "../samples/sample-rows.js";
import { findTable } from "../table/table.js";
import { assemble } from "./assemble.js";
import { openScanTable, readingColumnsOf } from "./table-columns.js";
import { readTable } from "./table-reader.js";

/** The factor from a reading to a field, at a frequency in Hz. */
export type ProbeFactor = (frequency: number) => Complex;

/** Factors at ascending frequencies. Between them, the level in dB and the phase are linear in log f. */
function interpolatedFactor(table: readonly { frequency: number; factor: Complex }[], file: string): ProbeFactor {
  const frequencies = table.map(({ frequency }) => frequency);
  if (table.some(({ factor }) => Math.hypot(...factor) === 0)) {
    throw new InputError("a probe factor is zero", "Mend or remove that row.", { file });
  }
  return (frequency) => {
    const [first, last] = [frequencies[0], frequencies[frequencies.length - 1]];
    if (frequency < first * 0.999 || frequency > last * 1.001) {
      const problem = `the probe factor covers ${formatFrequency(first)} to ${formatFrequency(last)}, not ${formatFrequency(frequency)}`;
      throw new InputError(problem, `Extend its table, or choose a frequency with ${option("frequency")}.`, { file });
    }
    const above = firstAtLeast(frequencies, frequency);
    const [low, high] = [table[Math.max(0, above - 1)], table[above]];
    const share = above === 0 ? 0 : Math.log(frequency / low.frequency) / Math.log(high.frequency / low.frequency);
    const [[a, b], [c, d]] = [low.factor, high.factor];
    const magnitude = Math.hypot(a, b) ** (1 - share) * Math.hypot(c, d) ** share;
    const phase = Math.atan2(b, a) + share * Math.atan2(a * d - b * c, a * c + b * d);
    return fromPolar(magnitude, phase);
  };
}

/** "factor_db", "AF (dB/m)", "factor_re" and "factor" as the names of an unnamed reading. */
function plainName(heading: string): string | undefined {
  if (describeColumn(heading)?.kind === "frequency") return heading;
  if (/(?<![a-z])db/i.test(heading)) return "db";
  const name = heading.replace(/(probe|antenna)?[ _]?factor|(?<![a-z])[pa]f(?![a-z])/i, "");
  if (name !== heading && !describeColumn(name)) return "magnitude";
  return describeColumn(name) && name;
}

function factorTable(file: string, options: ScanReadOptions): ProbeFactor {
  const source = { file, text: decodeLines(readBytes(file), file), options: {}, warn: (): void => {} };
  const { header } = findTable(source, (heading) => plainName(heading) !== undefined);
  const columns = header.map((heading) => plainName(heading) ?? "-");
  const kinds = columns.map((name) => describeColumn(name)?.kind);
  if (!kinds.includes("frequency") || !kinds.includes("value")) {
    const remedy =
      "Head its columns frequency_hz, then factor, or factor_db (and phase_deg), or factor_re and factor_im.";
    throw new InputError("this is no table of probe factors", remedy, { file });
  }
  const { frequencyUnit, angleUnit } = options;
  // The table is read as a scan of one point.
  const table = openScanTable({ ...source, options: { columns, frequencyUnit, angleUnit, component: "ex" } });
  const origin = { coordinates: "cartesian", fixed: { x: 0, y: 0, z: 0 } } as const;
  const { maps } = assemble(readTable(table, readingColumnsOf(table), origin), table);
  const rows = maps.map(({ frequency, components: { ex = [0, 0] } }) => ({
    frequency,
    factor: [ex[0], ex[1]] as const,
  }));
  return interpolatedFactor(rows, file);
}

/** The `probeFactor` option as a function: a number, a level such as "-32dB", or the path of a table. */
export function probeFactorOf(options: ScanReadOptions): ProbeFactor {
  const text = String(options.probeFactor ?? 1);
  const level = /^(.*)db$/i.exec(text);
  const value = level ? 10 ** (parseNumber(level[1]) / 20) : parseNumber(text);
  if (Number.isNaN(value)) return factorTable(text, options);
  if (value === 0 || !Number.isFinite(value)) {
    throw new InputError("the factor is zero or out of range", "Give the field for a reading of 1.", {
      place: optionName("probeFactor"),
    });
  }
  return () => [value, 0];
}
