import { extent } from "d3-array";
import { rounded } from "../../src/numerics/units.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { option } from "../../src/runtime/option-names.js";
import { describePosition } from "../../src/sampling/axes.js";
import { AXES_OF } from "../../src/scan/axes.js";
import type { Component } from "../../src/scan/scan.js";
import type { Job } from "./job.js";
import type { Question } from "./options.js";

export const HOME: Question = {
  kind: "move",
  text: "The machine will seek its home switches. Is its whole travel clear?",
};

/** The sense matters: a probe that is turned the wrong way round negates the component. */
function orientation({ settings }: Job, component: Component): string {
  const axis = component.slice(1);
  const reversed = settings.flipped && (axis === "x" || axis === "z");
  return `${component}, with its marked side towards the machine's ${reversed ? "−" : "+"}${axis}`;
}

export function turnQuestion(job: Job, component: Component): Question {
  return { kind: "turn", text: `Turn the probe to read ${orientation(job, component)}.` };
}

/** All that the operator needs to judge the first move, in the machine's coordinates. */
export function startQuestion(job: Job, start: Vector3, component: Component | undefined): Question {
  const { coordinates, points, onMachine, travel, settings } = job;
  const onTable = points.map(onMachine);
  const ranges = AXES_OF[coordinates].map((axis, i) => {
    const [low = 0, high = 0] = extent(onTable, (point) => rounded(point[i]));
    return `${axis} ${low === high ? low : `${low} to ${high}`}`;
  });
  const fromBelow = travel.face !== undefined && (travel.face === "bottom") !== settings.flipped;
  const sentences = [
    `The probe stands at ${describePosition(coordinates, start)}.`,
    `It will measure within ${ranges.join(", ")}.`,
    travel.safeZ !== undefined && `It will travel at z ${rounded(onMachine([0, 0, travel.safeZ])[2])}.`,
    fromBelow &&
      `It must be UNDER the device: if it is over a board that lies upside down, say no and give ${option("flipped")}.`,
    component && `It must read ${orientation(job, component)}.`,
    "Move it?",
  ];
  return { kind: "move", text: sentences.filter(Boolean).join(" ") };
}
