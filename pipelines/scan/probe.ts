import { setImmediate, setTimeout } from "node:timers/promises";
import type { Positioner, Receiver, TravelLimits, Tuning } from "../../src/instruments/common/instrument.js";
import type { ComplexVector } from "../../src/numerics/linalg/matrix.js";
import type { Vector3 } from "../../src/numerics/vector3.js";
import { InputError } from "../../src/runtime/errors.js";
import { option } from "../../src/runtime/option-names.js";
import { describePosition } from "../../src/sampling/axes.js";
import { feedFor } from "../../src/sampling/dialect.js";
import type { Component } from "../../src/scan/scan.js";
import { checkReach, checkRoute, type Job } from "./job.js";

export interface Instruments {
  readonly positioner: Positioner;
  readonly receiver: Receiver;
  readonly tuning: Tuning;
}

/** The probe on its machine. It moves only along checked routes, and gives a value only for where it really stood. */
export class Probe {
  readonly #job: Job;
  readonly #instruments: Instruments;
  readonly #signal: AbortSignal | undefined;
  #limits: TravelLimits | undefined;
  /** In the scan's frame. */
  #here: Vector3 = [Number.NaN, Number.NaN, Number.NaN];

  constructor(job: Job, instruments: Instruments, signal: AbortSignal | undefined) {
    this.#job = job;
    this.#instruments = instruments;
    this.#signal = signal;
  }

  /** Finds where the probe stands on the machine, and checks the whole route from there. It moves nothing. */
  async locate(): Promise<Vector3> {
    const { positioner } = this.#instruments;
    const position = await positioner.position(this.#signal);
    this.#here = this.#job.onMachine(position);
    this.#limits = await positioner.limits?.(this.#signal);
    checkRoute(this.#job, this.#here, this.#limits);
    return position;
  }

  async read(component: Component, position: Vector3): Promise<ComplexVector> {
    const { settings, travel, frequencies } = this.#job;
    const signal = this.#signal;
    await this.#follow(travel.route(this.#here, position));
    // Simulated instruments never wait, and a signal must still get in.
    await (settings.dwell > 0 ? setTimeout(1000 * settings.dwell, undefined, { signal }) : setImmediate());
    signal?.throwIfAborted();
    const values = await this.#instruments.receiver.read(component, position, signal);
    // An alarm, a reset or a jog during the sweep would show here.
    await this.#confirm(position);
    if (values.length === 2 * frequencies.length && values.every(Number.isFinite)) return values;
    const problem = `the receiver gave no finite value for each of ${frequencies.length} frequencies`;
    throw new InputError(problem, "Check the receiver.", { place: describePosition(this.#job.coordinates, position) });
  }

  /** Draws back to the safe height. */
  withdraw(): Promise<void> {
    const up = this.#job.travel.withdrawn(this.#here);
    return this.#follow(up[2] === this.#here[2] ? [] : [up]);
  }

  async #follow(ends: readonly Vector3[]): Promise<void> {
    const { coordinates, onMachine, settings } = this.#job;
    for (const end of ends) checkReach(this.#job, onMachine(end), this.#limits);
    for (const end of ends) {
      this.#signal?.throwIfAborted();
      const feed = feedFor(coordinates, this.#here, end, settings.speed);
      await this.#instruments.positioner.moveTo(onMachine(end), feed, this.#signal);
      // After every leg: a lift that was clipped must not be followed by the crossing.
      await this.#confirm(end);
      this.#here = end;
    }
  }

  async #confirm(position: Vector3): Promise<void> {
    const { coordinates, onMachine, settings } = this.#job;
    const [target, found] = [onMachine(position), await this.#instruments.positioner.position(this.#signal)];
    if (target.every((value, axis) => Math.abs(value - found[axis]) <= settings.tolerance)) return;
    throw new InputError(
      `the probe stands at ${describePosition(coordinates, found)} in place of ${describePosition(coordinates, target)}`,
      `Check the machine's limits and its zero. If its steps are this coarse, raise ${option("tolerance")}.`,
    );
  }
}
