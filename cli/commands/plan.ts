import type { Command } from "commander";
import type { ScanPlan } from "../../pipelines/plan/plan.js";
import { addBoardOptions, type BoardFlags, boardOptionsFrom } from "../common/board-options.js";
import { example, warn } from "../common/messages.js";
import { addSetupOptions, type SetupFlags, setupOptionsFrom } from "../common/setup-options.js";

interface Flags extends BoardFlags, SetupFlags {
  readonly board: string;
  readonly out?: string;
}

function describe(plan: ScanPlan): string {
  const { area_mm: area, seconds } = plan;
  const gigahertz = (hz: number): string => `${hz / 1e9}`;
  const duration = (time: number): string => (time < 120 ? `${Math.round(time)} s` : `${Math.round(time / 60)} min`);
  const lines = [
    ["face", plan.face],
    ["height", `${plan.height_mm} mm (z = ${plan.z_mm} mm)`],
    ["step", `${plan.step_mm} mm`],
    ["area", `x ${area.x.join(" to ")} mm, y ${area.y.join(" to ")} mm: ${plan.points} points of Hx and Hy`],
    [
      "frequencies",
      `${plan.frequencies_hz.map(gigahertz).join(", ")} GHz${plan.cutoff_hz ? ` (cut-off ${gigahertz(plan.cutoff_hz)} GHz)` : ""}`,
    ],
    ["resolution", `the raw field shows neighbouring vias apart up to ${plan.resolving_height_mm} mm high`],
    [
      "coverage",
      `about ${Math.round(100 * plan.coverage)} % of ${plan.vias.length} vias, with noise ${plan.noise_db} dB below the peak`,
    ],
    [
      "time",
      `${duration(seconds.one_probe)} with one probe, ${duration(seconds.array)} with an array in ${plan.array_shifts} shifts, at each frequency`,
    ],
  ];
  return lines.map(([name, text]) => `${name.padEnd(13)}${text}`).join("\n");
}

async function run(flags: Flags): Promise<void> {
  const { readBoard } = await import("../../src/formats/board/read.js");
  const { refuseOverwrite, writeWhole } = await import("../../src/formats/files.js");
  const { planScan } = await import("../../pipelines/plan/plan.js");
  refuseOverwrite([flags.out], [flags.board]);
  const plan = await planScan(await readBoard(flags.board, boardOptionsFrom(flags)), setupOptionsFrom(flags));
  if (flags.out) writeWhole(flags.out, `${JSON.stringify(plan, null, 1)}\n`);
  warn(plan.warnings);
  console.log(describe(plan));
}

export function register(program: Command): void {
  const command = program
    .command("plan")
    .summary("say how to scan a board, and what the scan will see")
    .description(
      "Say at what height, step, area and frequencies to scan a board, with the coverage and time to expect.",
    )
    .requiredOption("--board <path>", "the board's design")
    .option("--out <file>", "also write the plan as JSON, with each via's detection limit")
    .addHelpText(
      "after",
      example("plan --board board.json", "plan --board board.json --height 5 --noise 50 --out plan.json"),
    )
    .action(run);
  addBoardOptions(addSetupOptions(command));
}
