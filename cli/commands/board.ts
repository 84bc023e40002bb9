import type { Command } from "commander";
import { addBoardOptions, type BoardFlags, boardOptionsFrom } from "../common/board-options.js";
import { example, warn } from "../common/messages.js";

interface Flags extends BoardFlags {
  readonly out?: string;
  readonly draw?: string;
}

export function register(program: Command): void {
  const command = program
    .command("board")
    .description("turn Gerber and drill files, or a KiCad layout, into board JSON, and draw what was understood")
    .argument("<folder-or-file>", "a folder or zip of Gerber and drill files, a .kicad_pcb, or board JSON")
    .option("--out <file>", "the board JSON to write")
    .option("--draw <file>", "a drawing to write: an .html page or an .svg picture");
  addBoardOptions(command)
    .addHelpText(
      "after",
      example("board gerbers/ --thickness 1.5 --permittivity 4.3 --out board.json --draw board.html"),
    )
    .action(async (path: string, flags: Flags) => {
      const { out, draw } = flags;
      if (!out && !draw) command.error("error: give --out, --draw or both.");
      const { convertBoard } = await import("../../pipelines/board.js");
      const { board, sources } = await convertBoard(path, { ...boardOptionsFrom(flags), out, draw });
      for (const [role, name] of sources) console.error(`${role}: ${JSON.stringify(name)}`);
      const others = `component holes: ${board.componentHoles?.length ?? 0}, unplated holes: ${board.unplatedHoles.length}`;
      console.error(`vias: ${board.vias.length}, ${others}`);
      warn(board.warnings ?? []);
    });
}
