import { BOARD_FLAGS, boardOptionsFrom } from "../common/board-options.js";
import { defineCommand, warn } from "../common/command.js";

export const register = defineCommand({
  name: "board",
  description: "turn Gerber and drill files, or a KiCad layout, into board JSON, and draw what was understood",
  arguments: [["<folder-or-file>", "a folder or zip of Gerber and drill files, a .kicad_pcb, or board JSON"]],
  flags: {
    out: ["--out <file>", "the board JSON to write"],
    draw: ["--draw <file>", "a drawing to write: an .html page or an .svg picture"],
    ...BOARD_FLAGS,
  },
  examples: ["board gerbers/ --thickness 1.5 --permittivity 4.3 --out board.json --draw board.html"],
  async run(flags, [path], command) {
    const { out, draw } = flags;
    if (!out && !draw) command.error("error: give --out, --draw or both.");
    const { convertBoard } = await import("../../pipelines/board.js");
    const { board, sources } = await convertBoard(path, { ...boardOptionsFrom(flags), out, draw });
    for (const [role, name] of sources) console.error(`${role}: ${JSON.stringify(name)}`);
    const others = `component holes: ${board.componentHoles?.length ?? 0}, unplated holes: ${board.unplatedHoles.length}`;
    console.error(`vias: ${board.vias.length}, ${others}`);
    warn(board.warnings ?? []);
  },
});
