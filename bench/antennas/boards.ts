// The two plain board methods: correlation with the simulated field 0.75 mm from the copper, for unit u04.
// usage: npx tsx bench/antennas/boards.ts DESIGN...

import { pwsOnBoard, rwgOnBoard } from "../../src/em/inverse/board-methods.js";
import { readBoard } from "../../src/formats/board/read.js";
import { readScan } from "../../src/formats/scan/read.js";
import { correlation } from "../../src/numerics/linalg/vector.js";
import { packagePath } from "../../src/runtime/package.js";
import { readingsOf } from "../../src/scan/readings.js";
import { printHead, printRow } from "./cases.js";

printHead("design", "back, rwg", "back, pws", "front, rwg", "front, pws");
for (const design of process.argv.slice(2)) {
  const file = (...parts: string[]): string => packagePath("datasets", "boards", design, ...parts);
  const board = await readBoard(file("board.json"));
  const scores: string[] = [];
  for (const face of ["back", "front"]) {
    const [truth] = (await readScan(file("truth", `u04-${face}.csv.gz`))).maps;
    const [map] = (await readScan(file(face, "u04.csv.gz"), { frequency: truth.frequency })).maps;
    const { probes, values } = readingsOf(truth);
    for (const method of [rwgOnBoard, pwsOnBoard])
      scores.push(correlation(method(board, map)(probes), values).toFixed(3));
  }
  printRow(design, ...scores);
}
