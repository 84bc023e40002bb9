import { isDeepStrictEqual } from "node:util";
import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import type { Dipoles } from "../../scan/dipoles.js";
import { readingsOf } from "../../scan/readings.js";
import type { FieldMap } from "../../scan/scan.js";
import { type FaceModel, faceModel } from "./face-model.js";
import { faceProbes } from "./frame.js";
import { type Inspection, inspect, SystemStore } from "./inspection.js";
import { type Layout, layoutOf } from "./layout.js";
import type { SystemOptions } from "./system.js";
import type { Viewpoint } from "./viewpoint.js";

/** Inspects scans of one design, and keeps the work of the last grid for as long as the next scan lies on it too. */
export class Inspector {
  private readonly store: SystemStore;
  private held?: { readonly key: unknown; readonly model: FaceModel };
  private layouts: { readonly probes: Dipoles; readonly layout: Layout }[] = [];

  constructor(options: Pick<SystemOptions, "cache"> = {}) {
    this.store = new SystemStore(options);
  }

  modelFor({ board, face, height, maps }: Viewpoint): FaceModel {
    const frequencies = maps.map(({ frequency }) => frequency);
    const key = [board.ports, face, height, frequencies];
    if (!this.held || !isDeepStrictEqual(this.held.key, key)) {
      this.release();
      this.held = { key, model: faceModel(board, face, height, frequencies) };
    }
    return this.held.model;
  }

  /** `goldenAt` gives what golden boards read at the probes of one of the viewpoint's maps. */
  inspect(viewpoint: Viewpoint, goldenAt: (map: FieldMap, layout: Layout) => ComplexVector[] = () => []): Inspection {
    const model = this.modelFor(viewpoint);
    const readings = viewpoint.maps.map(readingsOf);
    const known = (probes: Dipoles): Layout | undefined =>
      this.layouts.find((held) => isDeepStrictEqual(held.probes, probes))?.layout;
    if (!readings.every(({ probes }) => known(probes))) {
      this.release();
      for (const { probes } of readings) {
        if (!known(probes)) this.layouts.push({ probes, layout: layoutOf(model, faceProbes(model.frame, probes)) });
      }
    }
    const measurements = readings.map(({ probes, values }, f) => {
      const layout = known(probes) as Layout;
      return { layout, values, golden: goldenAt(viewpoint.maps[f], layout) };
    });
    return inspect(model, measurements, this.store);
  }

  /** Frees the factorisations. The fits that were returned can still be evaluated. */
  release(): void {
    this.store.release();
    this.layouts = [];
  }
}
