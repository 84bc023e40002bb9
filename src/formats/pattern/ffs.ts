import type { Pattern } from "../../em/farfield/pattern.js";
import { ETA } from "../../numerics/constants.js";
import { vectorAt } from "../../numerics/vector3.js";
import { quoted } from "../../runtime/words.js";
import { Lines } from "../lines.js";
import type { Samples, TextSource } from "../samples/samples.js";
import { Directions, isTurned } from "./directions.js";
import { closedPhis, latticeOf, numberRow, squaredFieldIntegral } from "./lattice.js";

export function isFfs(head: string): boolean {
  return /^\s{0,20}\/\/ *CST Farfield Source File|^\s{0,20}Farfield\s*$/im.test(head) && /^\s{0,20}\/\//m.test(head);
}

/** A CST far-field source, of version 2.1 or 3. Its labels vary, so only the order of its values counts. */
export function readFfs(source: TextSource): Samples[] {
  const lines = new Lines({ ...source, text: source.text.replace(/\/\/.*/g, "") });
  const [version] = lines.numbers(1, "the version");
  const type = lines.expect("the data type");
  if (!/^farfield$/i.test(type))
    throw lines.error(`the data type is ${quoted(type)}, not Farfield`, "Export a far-field source.");
  const count =
    version < 3 ? 1 : lines.count(lines.numbers(1, "the number of frequencies")[0], "the number of frequencies");
  const origin = vectorAt(lines.numbers(3, "the position"), 0);
  const turned = isTurned([lines.numbers(3, "the z axis"), 2], [lines.numbers(3, "the x axis"), 0]);
  const frequencies: number[] = [];
  while (frequencies.length < count) {
    for (const power of ["radiated", "accepted", "stimulated"]) lines.numbers(1, `the ${power} power`);
    frequencies.push(lines.numbers(1, "the frequency")[0]);
  }
  const blocks = frequencies.map((frequency) => {
    const [phis, thetas] = lines.numbers(2, "the numbers of samples");
    const size = lines.count(phis * thetas, "the number of samples");
    const rows = new Directions(source, frequency, { origin, turned });
    for (let i = 0; i < size; i++) {
      const [phi, theta, ...parts] = lines.numbers(6, `row ${i + 1} of ${size}`);
      rows.add(lines.line, theta, phi, parts);
    }
    return rows.finish();
  });
  if (lines.next() !== undefined) throw lines.error("there are more rows than the header announces");
  return blocks;
}

/** Version 3.0. -1 marks a power that is not known. A mismatch counts as loss, so all that stimulates is accepted. */
export function ffsText(patterns: readonly Pattern[]): string {
  const lattices = patterns.map((pattern) => latticeOf(pattern));
  const powers = lattices.map((lattice, i) => {
    const { power } = patterns[i];
    const radiated = power ? power.radiated : (squaredFieldIntegral(lattice) ?? 0) / (2 * ETA);
    return [radiated || -1, power?.accepted ?? -1, power?.accepted ?? -1, lattice.frequency]
      .map((value) => numberRow([value]))
      .join("\n");
  });
  const blocks = lattices.flatMap((lattice) => {
    const phis = closedPhis(lattice);
    const rows = phis.flatMap((phi, column) =>
      lattice.thetas.map((theta, row) => `${phi} ${theta} ${numberRow(lattice.at(row, column))}`),
    );
    return [
      `// >> Total #phi samples, total #theta samples\n${phis.length} ${lattice.thetas.length}`,
      `// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n${rows.join("\n")}`,
    ];
  });
  const sections = [
    "// CST Farfield Source File",
    "// Version:\n3.0",
    "// Data Type\nFarfield",
    `// #Frequencies\n${patterns.length}`,
    "// Position\n0.0 0.0 0.0",
    "// zAxis\n0.0 0.0 1.0",
    "// xAxis\n1.0 0.0 0.0",
    `// Radiated/Accepted/Stimulated Power , Frequency\n${powers.join("\n\n")}`,
  ];
  return `${[...sections, ...blocks].join("\n\n")}\n`;
}
