import { DEGREE, hertzPer } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import { quoted } from "../../runtime/words.js";
import { AXES_OF } from "../../scan/axes.js";
import { Lines } from "../lines.js";
import { fromPolar } from "../samples/sample-rows.js";
import { type Samples, type TextSource, unnamedComponent } from "../samples/samples.js";
import type { PointPlacement } from "./point-files.js";

export const TOUCHSTONE_NAME = /\.(?:s(\d+)p|ts)(?:\.gz)?$/i;

export function isTouchstone(head: string, file: string): boolean {
  const first = /^[ \t]{0,40}([^!\s].*)/m.exec(head)?.[1].replace(/!.*/, "").trim() ?? "";
  return (
    /^\[version\]|^#(\s*(?:[kmg]?hz|[syzgh]|ri|ma|db|r\s+[\d.]+)\b){3,5}$/i.test(first) || TOUCHSTONE_NAME.test(file)
  );
}

interface Header {
  hertz: number;
  format: string;
  /** `[Keyword] value` lines of version 2, in lower case. */
  readonly keywords: Map<string, string>;
}

const withoutComment = (line: string): string => line.split("!", 1)[0].trim();

function readHeader(lines: Lines, { warn }: TextSource): Header {
  const header: Header = { hertz: 1e9, format: "ma", keywords: new Map() };
  const { keywords } = header;
  let seenOptions = false;
  // In version 2 the reference impedances may run over lines of bare numbers.
  while (keywords.has("version") ? !keywords.has("network data") : /^[#[]/.test(lines.peek() ?? "")) {
    const line = withoutComment(lines.expect("the network data")).toLowerCase();
    const keyword = /^\[([^\]]*)\](.*)/.exec(line);
    if (keyword) keywords.set(keyword[1], keyword[2].trim());
    if (!line.startsWith("#") || seenOptions) continue;
    seenOptions = true;
    for (const word of line.slice(1).trim().split(/\s+/)) {
      if (/^[yzgh]$/.test(word))
        throw lines.error(`the file holds ${word.toUpperCase()} parameters`, "Save S parameters.");
      if (/^(ri|ma|db)$/.test(word)) header.format = word;
      else if (!/^(s|r|[\d.e+]*|[kmg]?hz)$/.test(word)) throw lines.error(`${quoted(word)} is not a Touchstone option`);
      header.hertz = hertzPer(word) ?? header.hertz;
    }
  }
  if (!seenOptions) warn("a Touchstone file has no option line, so it was read as # GHz S MA");
  return header;
}

/** The number of pairs at each frequency, and the place among them of the entry in a row and column, from 0. */
function entryOf({ keywords }: Header, ports: number, row: number, column: number): { pairs: number; place: number } {
  const [low, high] = [Math.min(row, column), Math.max(row, column)];
  const triangle = (size: number): number => (size * (size + 1)) / 2;
  const matrix = keywords.get("matrix format");
  if (matrix === "lower") return { pairs: triangle(ports), place: triangle(high) + low };
  if (matrix === "upper")
    return { pairs: triangle(ports), place: triangle(ports) - triangle(ports - low) + high - low };
  const byColumns = ports === 2 && keywords.get("two-port data order") !== "12_21";
  return { pairs: ports * ports, place: byColumns ? row + 2 * column : ports * row + column };
}

/** Versions 1 and 2, as the sweep at one point. Takes the `parameter` option: by default S21, or S11 of a one-port. */
export function readTouchstone(source: TextSource, placement: PointPlacement | undefined): Samples {
  const lines = new Lines(source, /^!/);
  const header = readHeader(lines, source);
  const firstWidth = withoutComment(lines.peek() ?? "").split(/\s+/).length;
  const stated = header.keywords.get("number of ports") ?? TOUCHSTONE_NAME.exec(source.file)?.[1];
  const ports = lines.count(Number(stated ?? Math.sqrt((firstWidth - 1) / 2)), "the number of ports");
  const parameter = source.options.parameter?.toUpperCase() ?? (ports === 1 ? "S11" : "S21");
  const [row, column] = [Number(parameter[1]) - 1, Number(parameter[2]) - 1];
  if (Math.min(row, column) < 0 || Math.max(row, column) >= ports) {
    throw lines.error(`a ${ports}-port has no ${parameter}`, `Choose another entry with ${option("parameter")}.`);
  }
  const hasOrder = /^(12_21|21_12)$/.test(header.keywords.get("two-port data order") ?? "");
  if (ports === 2 && header.keywords.has("version") && !hasOrder) {
    source.warn("a Touchstone file lacks its [Two-Port Data Order], so it was taken as 21_12");
  }
  const { pairs, place } = entryOf(header, ports, row, column);
  const [frequencies, values, starts]: number[][] = [[], [], []];
  let records = 0;
  while (!(lines.peek() ?? "[").startsWith("[")) {
    const line = withoutComment(lines.expect("a frequency"));
    if (line.startsWith("#")) continue;
    const start = lines.line;
    const numbers = lines.numbersOf(line);
    const frequency = numbers[0] * header.hertz;
    // A two-port's noise data follows, in rows of five, from a lower frequency.
    if (ports === 2 && numbers.length === 5 && frequency <= frequencies[frequencies.length - 1]) break;
    while (numbers.length < 1 + 2 * pairs && (ports > 2 || header.keywords.has("version"))) {
      for (const value of lines.numbersOf(withoutComment(lines.expect("the rest of a matrix")))) numbers.push(value);
    }
    const [a, b] = lines.requireCount(numbers, 1 + 2 * pairs, "a frequency").slice(1 + 2 * place);
    records++;
    if (frequency === 0) {
      source.warn("left out the row at 0 Hz of each Touchstone file, since it has no field");
      continue;
    }
    frequencies.push(frequency);
    starts.push(start);
    values.push(
      ...(header.format === "ri" ? [a, b] : fromPolar(header.format === "db" ? 10 ** (a / 20) : a, b * DEGREE)),
    );
  }
  if (frequencies.length === 0 || records < Number(header.keywords.get("number of frequencies"))) {
    throw lines.truncated(`it has ${records} frequencies`);
  }
  if (!placement) {
    throw new InputError(
      `this is not a scan but Touchstone data, of ${frequencies.length} frequencies and no position`,
      "Name a folder with one file for each position, called like x10_y5_z3.s2p or listed in positions.csv.",
    );
  }
  const { coordinates, fixed } = placement;
  const points = new Float64Array(3 * frequencies.length).map((_, i) => fixed[AXES_OF[coordinates][i % 3]] ?? 0);
  const frequency = Float64Array.from(frequencies);
  const components = { [unnamedComponent(source)]: Float64Array.from(values) };
  return { file: source.file, coordinates, points, frequency, components, hasPhase: true, lines: starts };
}
