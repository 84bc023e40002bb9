import type { Vector3 } from "../../numerics/vector3.js";
import type { Positioner } from "../common/instrument.js";

/** A machine that is wherever it is sent, at once. */
export function simulatedPositioner(start: Vector3): Positioner {
  let here = start;
  return {
    position: async () => here,
    async moveTo(target) {
      here = target;
    },
    async home() {
      here = start;
    },
    async close() {},
  };
}
