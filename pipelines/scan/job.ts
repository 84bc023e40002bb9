import type { Board } from "../../src/board/board.js";
import { bounds } from "../../src/board/polygon.js";
import { asGuide } from "../../src/diagnosis/guide/as-guide.js";
import type { TravelLimits } from "../../src/instruments/common/instrument.js";
import { positionerNamed, receiverNamed } from "../../src/instruments/drivers.js";
import { Travel } from "../../src/instruments/travel.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { InputError } from "../../src/runtime/errors.js";
import { option, optionName } from "../../src/runtime/option-names.js";
import { checkOptions } from "../../src/runtime/validate.js";
import { axisPositions, describePosition } from "../../src/sampling/axes.js";
import { dipPoints } from "../../src/sampling/dips.js";
import { isBlocked, obstaclesOf } from "../../src/sampling/keep-out.js";
import { routeLength } from "../../src/sampling/route.js";
import { AXES_OF } from "../../src/scan/axes.js";
import type { Box, Component, CoordinateSystem } from "../../src/scan/scan.js";
import type { ScanPlan } from "../plan/plan.js";
import { type ScannerOptions, type ScannerSettings, scannerSchema } from "./options.js";
import { rasterOf, turnedOver } from "./raster.js";

/** About half the width of a coaxial connector's body. */
const DEFAULT_BERTH_MM = 3;

/** What to measure and how to get there, checked as far as it can be without the instruments. */
export interface Job {
  readonly settings: ScannerSettings;
  readonly coordinates: CoordinateSystem;
  /** In mm and degrees. An adaptive scan visits some of them. */
  readonly points: readonly Vector3[];
  /** Ascending. */
  readonly frequencies: readonly number[];
  readonly components: readonly Component[];
  /** Where the points are those of a board's plan. */
  readonly plan: ScanPlan | undefined;
  readonly travel: Travel;
  /** Between the scan's frame and the machine's, in either direction. */
  readonly onMachine: (position: Vector3) => Vector3;
  readonly warnings: readonly string[];
}

export function isSimulated(instrument: unknown): instrument is string {
  return typeof instrument === "string" && /^simulated(:|$)/.test(instrument);
}

function extentOf({ outline, thickness, cover }: Board): Box {
  const { min, max } = bounds(outline);
  return {
    min: [...min, 0 - (cover?.bottom?.thickness ?? 0)],
    max: [...max, thickness + (cover?.top?.thickness ?? 0)],
  };
}

/** Refuses a position, in the machine's frame, that lies beyond the limits given or those of the controller. */
export function checkReach({ settings, coordinates }: Job, position: Vector3, own: TravelLimits | undefined): void {
  AXES_OF[coordinates].forEach((axis, i) => {
    for (const [whose, range] of [
      ["the limits", settings.limits?.[axis]],
      ["the controller's limits", own?.[i]],
    ] as const) {
      if (!range || (position[i] > range[0] - 1e-6 && position[i] < range[1] + 1e-6)) continue;
      throw new InputError(
        `the route reaches ${describePosition(coordinates, position)}, beyond ${whose} of ${axis}, ${range.join(" to ")}`,
        `Place the device or the machine's zero elsewhere, or scan with a smaller area or ${option("clearanceMm")}.`,
      );
    }
  });
}

/** Refuses a job of which any point, or any move on the way, is unsafe or out of reach. */
export function checkRoute(job: Job, start: Vector3, own?: TravelLimits): void {
  const { travel, points, onMachine } = job;
  travel.checkStart(start);
  points.forEach((point, i) => {
    const ends = [...travel.route(points[i - 1] ?? start, point), travel.withdrawn(point)];
    for (const end of ends) checkReach(job, onMachine(end), own);
  });
}

async function planFor(settings: ScannerSettings): Promise<ScanPlan | undefined> {
  const { board, points, heightMm, stepMm, marginMm, frequencies } = settings;
  if (!board || points) return undefined;
  const face = settings.face ?? (settings.flipped ? "bottom" : undefined);
  const { planScan } = await import("../plan/plan.js");
  return planScan(board, { face, heightMm, stepMm, marginMm, frequencies });
}

export async function planJob(options: ScannerOptions): Promise<Job> {
  // Nothing has to settle on a simulated machine.
  const { dwell = options.motion === "simulated" ? 0 : undefined } = options;
  const settings = checkOptions(scannerSchema, { ...options, dwell });
  const { motion, analyser } = settings;
  if (typeof motion === "string" && motion !== "simulated") positionerNamed(motion);
  if (typeof analyser === "string" && !isSimulated(analyser)) receiverNamed(analyser);
  return jobOf(settings, await planFor(settings));
}

/** The places to which the settings let the probe dip. */
function dipsOf({ board, dipMm, warpMm = 0, berthMm = DEFAULT_BERTH_MM }: ScannerSettings, plan?: ScanPlan): Vector3[] {
  if (!board || !plan || dipMm === undefined) return [];
  const limits = { gap: dipMm / 1000, warp: warpMm / 1000, berth: berthMm / 1000 };
  const isPlanned = (dip: Vector3): boolean =>
    [plan.area_mm.x, plan.area_mm.y].every(([low, high], axis) => dip[axis] >= low && dip[axis] <= high);
  const dips = axisPositions(dipPoints(asGuide(board), plan.face, plan.height_mm / 1000, limits)).filter(isPlanned);
  if (dips.length > 0) return dips;
  throw new InputError(
    `every via lies within ${berthMm} mm of a port or a part, so the probe cannot dip`,
    `Lower ${option("berthMm")} as far as the connectors allow, or leave out ${option("dipMm")}.`,
  );
}

/** The seconds that the job's probe needs to read every component at some of its points, with the travel. */
export function secondsOf({ travel, settings, components }: Job, stops: readonly Vector3[]): number {
  const start = travel.withdrawn(stops[0]);
  const ends = stops.flatMap((stop, i) => travel.route(stops[i - 1] ?? start, stop));
  const length = routeLength([start, ...ends, travel.withdrawn(stops[stops.length - 1]), start]);
  return components.length * (length / settings.speed + settings.dwell * stops.length);
}

/** `plan` is needed unless the settings list the points. */
export function jobOf(settings: ScannerSettings, plan: ScanPlan | undefined): Job {
  const { board, keepOut, face, clearanceMm, longestStepMm } = settings;
  const set = settings.points ?? rasterOf(plan as ScanPlan);
  const dips = dipsOf(settings, plan);
  const { coordinates } = set;
  const stray = Object.keys(settings.limits ?? {}).find(
    (axis) => !(AXES_OF[coordinates] as readonly string[]).includes(axis),
  );
  if (stray)
    throw new InputError(`the points have no axis ${stray}`, "Limit their own axes.", { place: optionName("limits") });
  // A point that the user listed is never dropped. One of a raster or a pool may be.
  const mayDrop = plan || (settings.budget ?? settings.targetErrorDb) !== undefined;
  const obstacles = obstaclesOf(keepOut, coordinates);
  const all = [...new Map([...axisPositions(set), ...dips].map((point) => [String(point), point])).values()];
  const points = mayDrop ? all.filter((point) => !isBlocked(obstacles, point)) : all;
  if (points.length === 0) throw new InputError("every point lies in a keep-out region", "Correct the regions.");

  const device = board ? extentOf(board) : settings.box;
  const surveyZ = dips.length > 0 ? plan?.z_mm : undefined;
  const travel = new Travel({ coordinates, points, keepOut, device, face, clearanceMm, longestStepMm, surveyZ });
  const isOnFace = (z: number): boolean => z < 0 === (travel.face === "bottom");
  if (board && !points.every(([, , z]) => isOnFace(z))) {
    throw new InputError(`some points do not lie off the board's ${travel.face} face`, "Scan one face at a time.");
  }
  const isSideUnknown = coordinates === "cartesian" && !travel.face;
  const job: Job = {
    settings,
    coordinates,
    points,
    frequencies: [...new Set(settings.frequencies ?? plan?.frequencies_hz)].sort((a, b) => a - b),
    components: [...new Set<Component>(settings.components ?? ["hx", "hy"])],
    plan,
    travel,
    onMachine: board && settings.flipped ? turnedOver(board) : (position) => position,
    warnings: [
      ...(plan?.warnings ?? []),
      points.length < all.length && `${all.length - points.length} points in keep-out regions are left out.`,
      isSideUnknown &&
        `Points below z = 0 leave the safe side unknown, so the probe will not draw back. Give ${option("face")}.`,
    ].filter((warning) => warning !== false),
  };
  checkRoute(job, travel.withdrawn(points[0]));
  return job;
}
