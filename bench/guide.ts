// CPU time and peak memory of the guide model on one board: `npx tsx bench/guide.ts LENGTH_MM WIDTH_MM STITCHING_MM`.
// A guide with 0.25 mm vias and 0.2 mm feed gaps runs along the board at 9 GHz. A stitching pitch of 0 leaves the rest open.
import { guideFields } from "../src/diagnosis/guide/guide-field.js";
import { platesOf } from "../src/diagnosis/guide/plates.js";
import { stitchedGuide } from "../test/diagnosis/guide/boards.js";

const FREQUENCY = 9e9;

function timed<T>(name: string, work: () => T): T {
  const before = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(before);
  console.log(`${name}: ${((user + system) / 1e6).toFixed(2)} s`);
  return result;
}

const [length = 0.2, width = 0.15, stitching = 0.00333] = process.argv.slice(2).map((mm) => Number(mm) / 1000);
const board = stitchedGuide({ length, width, stitching, gap: 0.0002 });
const plates = timed("grid", () => platesOf(board, 0.0003, FREQUENCY));
const [{ voltage }] = timed("one frequency", () => guideFields(board, plates, [FREQUENCY]));
console.log(
  `${board.vias.length} vias, ${voltage.length / 2} unknowns, cells of ${(1000 * plates.grid.step).toFixed(2)} mm, ` +
    `coarsening ${plates.coarsening.toFixed(2)}, ${Math.round(process.resourceUsage().maxRSS / 1024)} MB`,
);
