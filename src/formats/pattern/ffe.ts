import type { Pattern } from "../../em/farfield/pattern.js";
import { ETA } from "../../numerics/constants.js";
import { fekoBlocks, fekoFileType } from "../samples/feko-blocks.js";
import type { Samples, TextSource } from "../samples/samples.js";
import { Directions, isTurned } from "./directions.js";
import { latticeOf, numberRow, squaredFieldIntegral } from "./lattice.js";

const COLUMNS = ["Theta", "Phi", "Re(Etheta)", "Im(Etheta)", "Re(Ephi)", "Im(Ephi)"];
/** FEKO's level for a null, in dB. */
const NULL_LEVEL = -1000;

export function isFfe(head: string): boolean {
  return fekoFileType(head)?.startsWith("far field") ?? false;
}

/** A FEKO far field. Columns are found by name. */
export function readFfe(source: TextSource): Samples[] {
  return Array.from(fekoBlocks(source), (block) => {
    const places = COLUMNS.map((name) => block.column(name.toLowerCase()));
    const turned = isTurned([block.vector("uvector", [1, 0, 0]), 0], [block.vector("vvector", [0, 1, 0]), 1]);
    const rows = new Directions(source, block.frequency, { origin: block.vector("origin", [0, 0, 0]), turned });
    for (const [line, row] of block.rows()) {
      const [theta, phi, ...parts] = places.map((place) => row[place]);
      rows.add(line, theta, phi, parts);
    }
    return rows.finish();
  });
}

/**
 * The levels are the gain where that is known, and else the directivity. That needs the radiated power, so a pattern
 * without it has the field columns alone.
 */
function blockText(pattern: Pattern): string {
  const lattice = latticeOf(pattern);
  const { radiated, accepted, gainErrorDb } = pattern.power ?? {};
  const watts = accepted ?? radiated;
  const integral = pattern.power ? watts && 2 * ETA * watts : squaredFieldIntegral(lattice);
  const kind = accepted ? "Gain" : "Directivity";
  const remarks = [
    gainErrorDb !== undefined && `** Gain uncertainty: ${gainErrorDb.toFixed(2)} dB\n`,
    accepted && radiated && `** Efficiency: ${(radiated / accepted).toFixed(4)}\n`,
  ];
  const levels = ([a, b, c, d]: number[], total: number): number[] =>
    [a * a + b * b, c * c + d * d, a * a + b * b + c * c + d * d].map((power) =>
      Number(Math.max(NULL_LEVEL, 10 * Math.log10((4 * Math.PI * power) / total)).toFixed(6)),
    );
  const rows = lattice.phis.flatMap((phi, column) =>
    lattice.thetas.map((theta, row) => {
      const parts = lattice.at(row, column);
      return ` ${numberRow([theta, phi, ...parts, ...(integral ? levels(parts, integral) : [])])}`;
    }),
  );
  const names = [...COLUMNS, ...(integral ? ["Theta", "Phi", "Total"].map((name) => `${kind}(${name})`) : [])];
  return `${remarks.filter(Boolean).join("")}#Request Name: FarField
#Frequency: ${numberRow([pattern.frequency])}
#Coordinate System: Spherical
#No. of Theta Samples: ${lattice.thetas.length}
#No. of Phi Samples: ${lattice.phis.length}
#Result Type: ${integral ? kind : "Far Field Values"}
#No. of Header Lines: 1
# ${names.map((name) => `"${name}"`).join(" ")}
${rows.join("\n")}
`;
}

export function ffeText(patterns: readonly Pattern[]): string {
  return `##File Type: Far field\n##File Format: 4\n##Source: nearscope\n\n${patterns.map(blockText).join("\n")}`;
}
