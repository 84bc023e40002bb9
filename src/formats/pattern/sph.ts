import { range } from "d3-array";
import type { Pattern } from "../../em/farfield/pattern.js";
import { sphereGrid } from "../../em/farfield/radiation.js";
import { type Modes, modeRadiation } from "../../em/modes/modes.js";
import { modesOfPattern } from "../../em/modes/transform.js";
import { lowestDegree } from "../../em/modes/waves.js";
import { joined, norm } from "../../numerics/linalg/vector.js";
import { hertzPer, toDegrees } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import { Lines } from "../lines.js";
import { SampleRows } from "../samples/sample-rows.js";
import { chosenDataset, nominalRadius, type Samples, type TextSource } from "../samples/samples.js";

/** A file holds conj(Q)/√(8π), as it is written for exp(−jωt). */
const SCALE = Math.sqrt(8 * Math.PI);
const MOST_DEGREES = 719;
/** A pattern of which the waves miss more than this is too coarse for them. */
const WORST_MISFIT = 0.03;
const COUNTS = /^\s*\d+\s+\d+\s+\d+\s+\d+(\s+\d+)?\s*$/;

/** Two lines of text, the counts, a line of text, and two lines of five numbers. */
export function isSph(head: string): boolean {
  const lines = head.split("\n");
  const holdsFive = (line = ""): boolean => /^\s*([-+.\dE]+\s+){4}[-+.\dE]+\s*$/i.test(line);
  return COUNTS.test(lines[2] ?? "") && holdsFive(lines[4]) && holdsFive(lines[5]) && !holdsFive(lines[6]);
}

/** The format has no field for it. Programs write "Frequency = 3E+08 Hz" or "Freq [GHz]: 10" in the header's text. */
function frequencyIn(header: string): number | undefined {
  const number = String.raw`(?<![\w.])(?<value>\d[\d.]*(?:e[+-]?\d+)?)`;
  const forms = [String.raw`\[(?<unit>[kmg]?hz)\]\s*[:=]?\s*${number}`, `${number} *(?<unit>[kmg]?hz)`];
  const found = forms.map((form) => new RegExp(form, "i").exec(header.slice(0, 2000))?.groups).find(Boolean);
  return (found && Number(found.value) * (hertzPer(found.unit) ?? 1)) || undefined;
}

/** One frequency's waves. The frequency is NaN where the file states none. */
function readModes(lines: Lines, { warn }: TextSource): Modes {
  const header = range(8).map(() => lines.raw());
  if (header[7] === undefined) throw lines.truncated("it ends within the eight lines of a header");
  const [, , degree, most] = lines.numbersOf(header[2] ?? "");
  if (!COUNTS.test(header[2] ?? "") || degree < 1 || degree > MOST_DEGREES || most > degree)
    throw lines.error(`the header's third line must give NMAX from 1 to ${MOST_DEGREES}, and MMAX no larger`);
  if (/rotation.*=.*[1-9]/i.test(header[3] ?? ""))
    warn("the waves have axes of their own; the pattern's angles stay in that frame");
  // HFSS adds a ninth line, which holds the frequency in Hz.
  const stated = /^(?:frequency\s+)?(\S+)$/i.exec(lines.peek() ?? "")?.[1];
  const [ninth] = stated && lines.next() ? lines.numbersOf(stated) : [];
  const orders = range(-most, most + 1).map((m) => new Float64Array(4 * (degree - lowestDegree(m) + 1)));
  for (let order = 0; order <= most; order++) {
    if (lines.numbers(2, `the heading of order ${order}`)[0] !== order)
      throw lines.error(`order ${order} should begin here`);
    for (let n = lowestDegree(order); n <= degree; n++) {
      for (const m of new Set([-order, order])) {
        const row = lines.numbers(4, `the row of degree ${n} and order ${m}`);
        const wave = row.map((value, i) => (i & 1 ? -SCALE : SCALE) * value);
        orders[most + m].set(wave, 4 * (n - lowestDegree(m)));
      }
    }
  }
  return { frequency: ninth ?? frequencyIn([0, 1, 3].map((i) => header[i]).join("\n")) ?? Number.NaN, degree, orders };
}

/** Sets that their frequencies do not tell apart cannot be read together. */
function chosenSets(sets: readonly Modes[], source: TextSource): readonly Modes[] {
  const chosen = chosenDataset(sets, source);
  if (chosen) return [chosen];
  const frequencies = new Set(sets.map(({ frequency }) => frequency).filter((hz) => hz > 0));
  if (sets.length === 1 || frequencies.size === sets.length) return sets;
  source.warn(
    `the file holds ${sets.length} sets of waves without frequencies of their own; the first was read, and ${option("dataset")} picks another`,
  );
  return [sets[0]];
}

/** TICRA spherical waves, as their pattern at a step of 2°, or finer where their degree needs it. */
export function readSph(source: TextSource): Samples[] {
  const lines = new Lines(source);
  const sets: Modes[] = [];
  while (lines.peek() !== undefined) sets.push(readModes(lines, source));
  return chosenSets(sets, source).map((modes) => {
    const steps = [90, 180, 360, 720].find((count) => count > modes.degree) ?? 720;
    const { theta, phi, eTheta, ePhi } = modeRadiation(modes).pattern(sphereGrid(steps));
    const rows = new SampleRows(source, "spherical", ["etheta", "ephi"]);
    theta.forEach((angle, i) => {
      const parts = [eTheta[2 * i], eTheta[2 * i + 1], ePhi[2 * i], ePhi[2 * i + 1]];
      rows.add(1, [nominalRadius(source), angle, phi[i]], parts);
    });
    return rows.finish(modes.frequency || undefined);
  });
}

function modesText({ frequency, degree, orders }: Modes): string {
  const most = (orders.length - 1) / 2;
  const numbers = (values: Iterable<number>): string =>
    Array.from(values, (value) => value.toExponential(10).toUpperCase().padStart(19)).join("");
  const blocks = range(most + 1).flatMap((order) => {
    const rows = range(lowestDegree(order), degree + 1).flatMap((n) =>
      [...new Set([-order, order])].map((m) => {
        const at = 4 * (n - lowestDegree(m));
        return orders[most + m].slice(at, at + 4).map((value, i) => value / (i & 1 ? -SCALE : SCALE));
      }),
    );
    return [`${String(order).padStart(6)}${numbers([norm(joined(rows)) ** 2 / 2])}`, ...rows.map(numbers)];
  });
  const counts = [2 * degree + 2, Math.max(4, 2 * most + 2), degree, most].map((count) => String(count).padStart(6));
  const range5 = numbers([0, 180, 0, 360, 0]);
  const header = ["Spherical waves by nearscope", `Frequency = ${frequency} Hz`, counts.join("")];
  return `${[...header, "Rotation angles (Theta, Phi, Chi)=(0, 0, 0)", range5, range5, "-", "-", ...blocks].join("\n")}\n`;
}

/** The patterns' spherical waves, one frequency after another. */
export function sphText(patterns: readonly Pattern[]): string {
  const sets = patterns.map((pattern) => {
    const found = modesOfPattern(pattern);
    if (!found)
      throw new InputError("spherical waves need a regular grid over the whole sphere", "Choose another format.");
    if (found.misfit <= WORST_MISFIT) return modesText(found.modes);
    throw new InputError(
      `spherical waves miss ${(100 * found.misfit).toFixed(0)} % of a pattern at steps of ${toDegrees(pattern.phi[1] - pattern.phi[0])}°`,
      "Give the pattern a finer step, or choose another format.",
    );
  });
  return sets.join("");
}
