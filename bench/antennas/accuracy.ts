// The accuracy of each method with default options, on the bundled antennas and on others solved by nec2c.
// usage: npx tsx bench/antennas/accuracy.ts [METHOD...]
import { farField } from "../../pipelines/farfield/farfield.js";
import { reconstruct } from "../../pipelines/reconstruct/reconstruct.js";
import { METHODS, type Method } from "../../src/em/methods.js";
import { errorDb } from "../../src/numerics/linalg/vector.js";
import { readingsOf } from "../../src/scan/readings.js";
import { bundledCase, type Case, directivityOf, patternError, printHead, printRow, stepOf } from "./cases.js";
import { cylindricalSibling, planarSiblings, sphericalSibling } from "./siblings.js";

const asked = METHODS.filter((method) => process.argv.includes(method));
const methods: readonly Method[] = asked.length > 0 ? asked : ["dipoles", "rwg", "pws"];

async function farError({ box, truth, scan }: Case, name: string, method: Method): Promise<string> {
  const planar = name.startsWith("plane");
  if (method === "pws" && !planar) return "";
  const [{ pattern }] = (await farField(await scan(name), { box, method, stepDeg: stepOf(truth) })).frequencies;
  const error = patternError(pattern, truth, planar ? 80 : 180).toFixed(0);
  return planar ? error : `${error} (${Math.abs(directivityOf(pattern) - directivityOf(truth)).toFixed(3)})`;
}

async function nearError({ box, scan }: Case, name: string, method: Method): Promise<string> {
  const [truth] = (await scan("plane-truth")).maps;
  const [ours] = (await reconstruct(await scan(name), truth, { box, method })).scan.maps;
  return errorDb(readingsOf(ours).values, readingsOf(truth).values).toFixed(0);
}

const planar = [await bundledCase("dipole"), await bundledCase("yagi"), ...planarSiblings()];
const rows = [
  ["plane to far field", planar, "plane", farError],
  ["checkerboard at 30 dB SNR to far field", planar, "plane-checkerboard-30db", farError],
  ["plane to the plane 0.1λ further out", planar, "plane", nearError],
  ["sphere to far field (directivity)", [await bundledCase("array"), sphericalSibling()], "sphere", farError],
  ["cylinder to far field (directivity)", [await bundledCase("collinear"), cylindricalSibling()], "cylinder", farError],
] as const;

printHead("case", "antenna", ...methods);
for (const [title, cases, scan, errorOf] of rows) {
  for (const [i, antenna] of cases.entries()) {
    const errors: string[] = [];
    for (const method of methods) errors.push(await errorOf(antenna, scan, method));
    printRow(i === 0 ? title : "", antenna.name, ...errors);
  }
}
