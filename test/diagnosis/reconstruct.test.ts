import { expect, test } from "vitest";
import { reconstructOnBoard } from "../../src/diagnosis/reconstruct.js";
import { bestGain, correlation, errorDb } from "../../src/numerics/linalg/vector.js";
import { readingsOf } from "../../src/scan/readings.js";
import { design, keepPoints, scanOf } from "../support/designs.js";

/** The middle frequency. Beside the board the model allows for fixtures, and fits loosely. */
const overBoard = (scan) => keepPoints(scan, ([x, y]) => x > 0 && x < 0.072 && y > 0 && y < 0.038).maps[1];

test.each(["back", "front"])(
  "the field 0.75 mm from the %s matches the full-wave solver's, in phase too",
  async (face) => {
    const slot = await design("slot-antenna");
    const [, map] = (await scanOf(slot, "u04", face)).maps;
    const truth = readingsOf((await scanOf(slot, `u04-${face}`, "truth")).maps[0]);
    const fieldAt = reconstructOnBoard(slot.board, map);
    const field = fieldAt(truth.probes);
    expect(correlation(field, truth.values)).toBeGreaterThan(0.97);
    // The scan's gain is off by up to 1 dB.
    expect(Math.abs(20 * Math.log10(Math.hypot(...bestGain(field, truth.values))))).toBeLessThan(2);

    const scanned = readingsOf(overBoard(await scanOf(slot, "u04", face)));
    expect(errorDb(fieldAt(scanned.probes), scanned.values)).toBeLessThan(-35);
    const behind = {
      ...truth.probes,
      positions: truth.probes.positions.map((value, i) => (i % 3 === 2 ? -value : value)),
    };
    expect(() => fieldAt(behind)).toThrow(/scanned side/);
  },
);
