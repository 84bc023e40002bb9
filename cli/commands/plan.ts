import { type Command, Option } from "commander";
import type { ScanPlan } from "../../pipelines/plan/plan.js";
import type { PlanOptions } from "../../pipelines/plan/setup.js";
import { parsePositive, parseWhole } from "../common/arguments.js";
import { addBoardOptions, type BoardFlags, readBoardWith } from "../common/board-options.js";
import { parseGround } from "../common/diagnosis-options.js";
import { example, warn } from "../common/messages.js";
import { addGcodeOptions, addMotionOptions, type GcodeFlags, gcodeOptionsFrom } from "../common/motion-options.js";
import { checkOutputs } from "../common/outputs.js";
import { addSetupOptions, type SetupFlags, setupOptionsFrom } from "../common/setup-options.js";
import {
  addShortScanOptions,
  describeShortScan,
  type ShortScanFlags,
  shortScanOptionsFrom,
} from "../common/short-scan.js";

interface Flags
  extends BoardFlags,
    SetupFlags,
    GcodeFlags,
    ShortScanFlags,
    Pick<PlanOptions, "drivenPort" | "require" | "arrayGround"> {
  readonly probeSize?: number;
  readonly board: string;
  readonly out?: string;
  readonly gcode?: string;
}

const duration = (time: number): string => (time < 120 ? `${Math.round(time)} s` : `${Math.round(time / 60)} min`);

function describeBetter(scan: NonNullable<ScanPlan["better_scan"]>): string {
  const [open, cracks] = [scan.coverage, scan.crack_coverage].map((share) => Math.round(100 * share));
  const averaging = scan.averages > 1 ? `, averaging ${scan.averages} times as long` : "";
  return `${open} % (cracks ${cracks} %) with ${scan.changes}: ${scan.points} points, a loop of up to ${scan.probe_size_mm} mm${averaging}`;
}

function describe(plan: ScanPlan): string {
  const { area_mm: area, seconds } = plan;
  const gigahertz = (hz: number): string => `${hz / 1e9}`;
  const cutoff = plan.cutoff_hz ? ` (cut-off ${gigahertz(plan.cutoff_hz)} GHz)` : "";
  const carrying = plan.vias.filter((via) => via.carries_current).length;
  const covered = `${Math.round(100 * plan.coverage)} % of the ${carrying} vias that carry current`;
  const withArray = `${duration(seconds.array)} with an array in ${plan.array_shifts} shifts`;
  const lines = [
    ["face", plan.face],
    ["height", `${plan.height_mm} mm (z = ${plan.z_mm} mm)`],
    ["step", `${plan.step_mm} mm`],
    ["probe", `a loop of up to ${plan.probe_size_mm} mm`],
    ["area", `x ${area.x.join(" to ")} mm, y ${area.y.join(" to ")} mm: ${plan.points} points of Hx and Hy`],
    ["frequencies", `${plan.frequencies_hz.map(gigahertz).join(", ")} GHz${cutoff}`],
    ["resolution", `the raw field shows neighbouring vias apart up to ${plan.resolving_height_mm} mm high`],
    ["coverage", `about ${covered}, of ${plan.vias.length} in all, with noise ${plan.noise_db} dB below the peak`],
    ["cracks", `about ${Math.round(100 * plan.crack_coverage)} % of those vias`],
    ...(plan.better_scan ? [["better", describeBetter(plan.better_scan)]] : []),
    ["time", `${duration(seconds.one_probe)} with one probe, ${withArray}, at each frequency`],
    ...plan.assumptions.map((text, i) => [i === 0 ? "assumed" : "", text]),
  ];
  return lines.map(([name, text]) => `${name.padEnd(13)}${text}`).join("\n");
}

const FROM_BELOW =
  "The G-code takes the probe below Z = 0, to the underside of the board. If the probe comes from above, add --flipped.";

async function run(flags: Flags): Promise<void> {
  const { writeWhole } = await import("../../src/formats/files.js");
  const { planScan } = await import("../../pipelines/plan/plan.js");
  const { rasterGcode } = await import("../../pipelines/scan/raster.js");
  const { planShortScan, shortScanGcode } = await import("../../pipelines/scan/short-scan.js");
  const { out, gcode, flipped = false, probeSize: probeSizeMm, drivenPort, require, arrayGround } = flags;
  await checkOutputs([out, gcode], [flags.board]);
  const shortOptions = shortScanOptionsFrom(flags);
  const onProgress = (stage: string): void => console.error(`${stage}...`);
  const board = await readBoardWith(flags.board, flags);
  const plan = await planScan(board, {
    ...setupOptionsFrom({ ...(flipped && { face: "bottom" }), ...flags }),
    probeSizeMm,
    drivenPort,
    require,
    arrayGround,
    onProgress,
  });
  const short = shortOptions && (await planShortScan(board, plan, shortOptions));
  const moves = gcodeOptionsFrom(flags);
  if (gcode && short) writeWhole(gcode, shortScanGcode(board, plan, short.path_mm, shortOptions, moves));
  else if (gcode) writeWhole(gcode, rasterGcode(board, plan, flipped, moves));
  if (out) writeWhole(out, `${JSON.stringify({ ...plan, short_scan: short }, null, 1)}\n`);
  warn([...plan.warnings, ...(gcode && plan.face === "bottom" && !flipped ? [FROM_BELOW] : [])]);
  console.log(describe(plan));
  if (short) console.log(`\n${describeShortScan(short)}`);
}

export function register(program: Command): void {
  const command = program
    .command("plan")
    .summary("say how to scan a board, and what the scan will see")
    .description(
      "Say at what height, step, area and frequencies to scan a board, with the coverage and time to expect. If that is too low, search for a scan that would work.",
    )
    .requiredOption("--board <path>", "the board's design")
    .option("--out <file>", "also write the plan as JSON, with each via's detection limit")
    .addOption(
      new Option("--require <test>", "what the scan is to test for (default: open)").choices(["open", "cracks"]),
    )
    .option("--probe-size <mm>", "the diameter of your smallest loop, which limits how low it can scan", parsePositive)
    .option("--driven-port <n>", "the port to drive, in the board's order (default: 1)", parseWhole)
    .option("--array-ground <WxL>", "a probe array's ground plane in mm, to warn of its resonances", parseGround)
    .option("--gcode <file>", "also write the raster as G-code, or with --budget the short scan")
    .option("--flipped", "for the G-code: the board lies upside down, under the probe")
    .addHelpText(
      "after",
      example(
        "plan --board board.json",
        "plan --board board.json --height 5 --noise 50 --out plan.json",
        "plan --board board.json --flipped --gcode raster.ngc --dialect grbl --trigger M8",
      ),
    )
    .action(run);
  addBoardOptions(addMotionOptions(addGcodeOptions(addShortScanOptions(addSetupOptions(command)))));
}
