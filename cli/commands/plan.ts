import type { ScanPlan } from "../../pipelines/plan/plan.js";
import type { ScanOutlook, ShortScanOptions, ShortScanPlan } from "../../pipelines/scan/short-scan.js";
import { InputError } from "../../src/runtime/errors.js";
import { parsePositive, parseWhole, repeated } from "../common/arguments.js";
import { BOARD_FLAGS, readBoardWith } from "../common/board-options.js";
import { checkOutputs, defineCommand, warn } from "../common/command.js";
import { parseGround } from "../common/diagnosis-options.js";
import { type FlagsOf, type FlagTable, optionsFrom, required, under } from "../common/flags.js";
import { GCODE_FLAGS, MOTION_FLAGS, parseComponents, parseRanges } from "../common/sampling-options.js";
import { DIPS } from "../common/scanner-options.js";
import { SETUP_FLAGS } from "../common/setup-options.js";

const SHORT_SCAN = under("A short scan:", {
  budget: ["--budget <n>", "also plan a scan of so many points, as `scan` takes it", parseWhole],
  components: ["--components <list>", "hx or hy alone, to save the turn of the probe (default: both)", parseComponents],
  ...DIPS,
  keepOut: ["--keep-out <ranges>", "where its probe must not go, as x=0:5,y=0:40; repeatable", repeated(parseRanges)],
} as const satisfies FlagTable<ShortScanOptions>);

const FLAGS = {
  board: required("--board <path>", "the board's design"),
  out: ["--out <file>", "also write the plan as JSON, with each via's detection limit"],
  require: ["--require <test>", "what the scan is to test for (default: open)", ["open", "cracks"], { exact: true }],
  probeSizeMm: [
    "--probe-size <mm>",
    "the diameter of your smallest loop, which limits how low it can scan",
    parsePositive,
  ],
  drivenPort: ["--driven-port <n>", "the port to drive, in the board's order (default: 1)", parseWhole],
  arrayGround: ["--array-ground <WxL>", "a probe array's ground plane in mm, to warn of its resonances", parseGround],
  gcode: ["--gcode <file>", "also write the raster as G-code, or with --budget the short scan"],
  flipped: ["--flipped", "for the G-code: the board lies upside down, under the probe"],
  ...SETUP_FLAGS,
  ...SHORT_SCAN,
  ...under("G-code:", { ...GCODE_FLAGS, ...MOTION_FLAGS }),
  ...BOARD_FLAGS,
} as const;
type Flags = FlagsOf<typeof FLAGS>;

/** Undefined if the flags ask for none. */
function shortScanOptionsFrom(flags: Flags): ShortScanOptions | undefined {
  const { budget, ...options } = optionsFrom(flags, SHORT_SCAN);
  if (budget === undefined) {
    if (Object.keys(options).length === 0) return undefined;
    throw new InputError(
      "components, dips and keep-out regions belong to a short scan",
      "Give its points with --budget.",
    );
  }
  if (flags.magnitudes) throw new InputError("a short scan needs phase", "Leave out --budget or --magnitudes.");
  return { ...options, budget, flipped: flags.flipped, speed: flags.speed, dwell: flags.dwell };
}

const duration = (time: number): string => (time < 120 ? `${Math.round(time)} s` : `${Math.round(time / 60)} min`);
const percent = (share: number): string => `${Math.round(100 * share)} %`;

function describeBetter(scan: NonNullable<ScanPlan["better_scan"]>): string {
  const [open, cracks] = [scan.coverage, scan.crack_coverage].map(percent);
  const averaging = scan.averages > 1 ? `, averaging ${scan.averages} times as long` : "";
  return `${open} (cracks ${cracks}) with ${scan.changes}: ${scan.points} points, a loop of up to ${scan.probe_size_mm} mm${averaging}`;
}

function describe(plan: ScanPlan): string {
  const { area_mm: area, seconds } = plan;
  const gigahertz = (hz: number): string => `${hz / 1e9}`;
  const cutoff = plan.cutoff_hz ? ` (cut-off ${gigahertz(plan.cutoff_hz)} GHz)` : "";
  const carrying = plan.vias.filter((via) => via.carries_current).length;
  const covered = `${percent(plan.coverage)} of the ${carrying} vias that carry current`;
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
    ["cracks", `about ${percent(plan.crack_coverage)} of those vias`],
    ...(plan.better_scan ? [["better", describeBetter(plan.better_scan)]] : []),
    ["time", `${duration(seconds.one_probe)} with one probe, ${withArray}, at each frequency`],
    ...plan.assumptions.map((text, i) => [i === 0 ? "assumed" : "", text]),
  ];
  return lines.map(([name, text]) => `${name.padEnd(13)}${text}`).join("\n");
}

function describeShortScan(short: ShortScanPlan): string {
  const row = (name: string, ...cells: string[]): string =>
    name.padEnd(13) + cells.map((cell) => cell.padStart(12)).join("");
  const rowOf = (name: string, { points, seconds, coverage }: ScanOutlook, dips: number): string =>
    row(name, `${points}`, `${dips}`, `${Math.round(seconds)} s`, ...[coverage.open, coverage.cracks].map(percent));
  return [
    row("", "points", "dips", "time", "open vias", "cracks"),
    rowOf("raster", short.raster, 0),
    rowOf("short scan", short, short.dips),
  ].join("\n");
}

const FROM_BELOW =
  "The G-code takes the probe below Z = 0, to the underside of the board. If the probe comes from above, add --flipped.";

export const register = defineCommand({
  name: "plan",
  summary: "say how to scan a board, and what the scan will see",
  description:
    "Say at what height, step, area and frequencies to scan a board, with the coverage and time to expect. If that is too low, search for a scan that would work.",
  flags: FLAGS,
  examples: [
    "plan --board board.json",
    "plan --board board.json --height 5 --noise 50 --out plan.json",
    "plan --board board.json --flipped --gcode raster.ngc --dialect grbl --trigger M8",
  ],
  async run(flags) {
    const { writeWhole } = await import("../../src/formats/files.js");
    const { planScan } = await import("../../pipelines/plan/plan.js");
    const { rasterGcode } = await import("../../pipelines/scan/raster.js");
    const { planShortScan, shortScanGcode } = await import("../../pipelines/scan/short-scan.js");
    const { out, gcode, flipped = false, probeSizeMm, drivenPort, require, arrayGround } = flags;
    await checkOutputs([out, gcode], [flags.board]);
    const shortOptions = shortScanOptionsFrom(flags);
    const onProgress = (stage: string): void => console.error(`${stage}...`);
    const board = await readBoardWith(flags.board, flags);
    const plan = await planScan(board, {
      ...(flipped && { face: "bottom" }),
      ...optionsFrom(flags, SETUP_FLAGS),
      probeSizeMm,
      drivenPort,
      require,
      arrayGround,
      onProgress,
    });
    const short = shortOptions && (await planShortScan(board, plan, shortOptions));
    const moves = optionsFrom(flags, { ...MOTION_FLAGS, ...GCODE_FLAGS });
    if (gcode && short) writeWhole(gcode, shortScanGcode(board, plan, short.path_mm, shortOptions, moves));
    else if (gcode) writeWhole(gcode, rasterGcode(board, plan, flipped, moves));
    if (out) writeWhole(out, `${JSON.stringify({ ...plan, short_scan: short }, null, 1)}\n`);
    warn([...plan.warnings, ...(gcode && plan.face === "bottom" && !flipped ? [FROM_BELOW] : [])]);
    console.log(describe(plan));
    if (short) console.log(`\n${describeShortScan(short)}`);
  },
});
