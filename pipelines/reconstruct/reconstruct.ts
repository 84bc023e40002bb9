import * as z from "zod";
import type { Board } from "../../src/board/board.js";
import { BOARD_METHODS, METHODS, type Method } from "../../src/em/methods.js";
import type { FieldAt } from "../../src/em/sources/model.js";
import { InputError } from "../../src/runtime/errors.js";
import { LIMITS } from "../../src/runtime/limits.js";
import { option } from "../../src/runtime/option-names.js";
import { checkOptions, validate } from "../../src/runtime/validate.js";
import { cartesianPoints } from "../../src/scan/coordinates.js";
import { predictedMap } from "../../src/scan/readings.js";
import { componentNames, type FieldMap, type PointSet, type Scan } from "../../src/scan/scan.js";
import { pointSetSchema } from "../../src/scan/schemas.js";
import { requirePhase } from "../../src/scan/select.js";
import { modelDevice, requireField } from "./device.js";
import type { DeviceModel } from "./model.js";
import { deviceSchema, OF_FIT, refuseOptions, settingsOf } from "./options.js";

export interface Reconstruction {
  /** The scanned components at the requested points, at each frequency, with every warning. */
  readonly scan: Scan;
  /** One for each frequency, and none for a board. */
  readonly devices: readonly DeviceModel[];
}

const isBoard = (board: unknown): boolean => Object(board).outline?.length >= 3 && Object(board).thickness > 0;

const optionsSchema = deviceSchema.extend({
  /** In place of `box`. Its methods are "aperture", the default, "rwg" and "pws". */
  board: z.custom<Board>(isBoard, "expected a board with an outline and a thickness").optional(),
  method: z.enum([...METHODS, ...BOARD_METHODS]).optional(),
});

export type ReconstructOptions = z.input<typeof optionsSchema>;

async function boardMethod(options: ReconstructOptions): Promise<(board: Board, map: FieldMap) => FieldAt> {
  const { method = "aperture", ...rest } = options;
  refuseOptions(rest, ["box", ...OF_FIT], option("board"));
  if (method === "aperture") return (await import("../../src/diagnosis/reconstruct.js")).reconstructOnBoard;
  const { pwsOnBoard, rwgOnBoard } = await import("../../src/em/inverse/board-methods.js");
  if (method === "rwg" || method === "pws") return method === "rwg" ? rwgOnBoard : pwsOnBoard;
  throw new InputError(
    `${option("method", method)} does not apply to ${option("board")}`,
    `Choose one of ${BOARD_METHODS.join(", ")}.`,
  );
}

/** The field of a scanned device or board at other points. */
export async function reconstruct(scan: Scan, at: PointSet, options: ReconstructOptions): Promise<Reconstruction> {
  checkOptions(optionsSchema, options);
  validate(pointSetSchema, at, "Correct the requested points.");
  const { board, method } = options;
  if (board) requirePhase(scan);
  else if (method === "aperture")
    throw new InputError(
      `${option("method", "aperture")} needs the board's copper`,
      `Give ${option("board")} in place of ${option("box")}.`,
    );
  const settings = board ? {} : settingsOf({ ...options, method: method as Method | undefined });
  requireField(scan, settings);
  const rows = (at.points.length / 3) * scan.maps.length;
  if (rows === 0 || rows > LIMITS.scanRows) {
    throw new InputError(
      `the result would have ${rows} rows`,
      `Ask for 1 to ${LIMITS.scanRows} points times frequencies.`,
    );
  }

  const devices: DeviceModel[] = [];
  const maps: FieldMap[] = [];
  for (const map of scan.maps) {
    if (!board)
      devices.push(await modelDevice(map, settings, { hasPhase: scan.hasPhase, targets: cartesianPoints(at) }));
    const fieldAt = board ? (await boardMethod(options))(board, map) : devices[devices.length - 1].fieldAt;
    maps.push(predictedMap(at, map.frequency, componentNames(map), fieldAt));
  }
  const warnings = [...scan.warnings, ...devices.flatMap((device) => device.warnings)];
  return { scan: { maps, hasPhase: true, warnings }, devices };
}
