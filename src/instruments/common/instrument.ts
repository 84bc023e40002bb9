import type { ComplexVector } from "../../numerics/linalg/matrix.js";
import type { Vector3 } from "../../numerics/vector3.js";
import type { Component, CoordinateSystem } from "../../scan/scan.js";

/** The lowest and highest position of each of the three axes. */
export type TravelLimits = readonly (readonly [low: number, high: number])[];

/** What moves the probe. Positions are its three axes in work coordinates, in mm and degrees. */
export interface Positioner {
  /** Where the probe stands. Rejects if the machine is not at rest, or has been reset or stopped since the last call. */
  position(signal?: AbortSignal): Promise<Vector3>;
  /**
   * Moves in a straight line and resolves at standstill. `feed` is G-code's F, but by the second. On an abort or a
   * fault it stops the machine before it rejects.
   */
  moveTo(target: Vector3, feed: number, signal?: AbortSignal): Promise<void>;
  /** Seeks the home switches. */
  home?(signal?: AbortSignal): Promise<void>;
  /** The travel that the controller knows of, if any. */
  limits?(signal?: AbortSignal): Promise<TravelLimits | undefined>;
  close(): Promise<void>;
}

export interface Tuning {
  /** Those that the instrument took, in Hz, in the order asked for. */
  readonly frequencies: readonly number[];
  /** When false, each value is a magnitude held in the real part. */
  readonly hasPhase: boolean;
  /** Whether it can read any component without the operator turning the probe. */
  readonly switchesComponents?: boolean;
}

/** What reads the probe. */
export interface Receiver {
  /** Sets up for ascending frequencies in Hz. It is called before each scan. */
  tune(frequencies: readonly number[], signal?: AbortSignal): Promise<Tuning>;
  /** One value for each frequency, from a sweep that begins after the call. `position` is as in the scan's file. */
  read(component: Component, position: Vector3, signal?: AbortSignal): Promise<ComplexVector>;
  close(): Promise<void>;
}

export interface DriverSettings {
  readonly coordinates: CoordinateSystem;
  readonly baud: number;
  /** How long an answer may take, beyond the time that a move needs. */
  readonly timeoutSeconds: number;
  /** Whether Marlin may also home the axes that lead towards the device. */
  readonly homeZ?: boolean;
  /** Such as "S21". */
  readonly parameter: string;
  /** What is left out stays as it is set on the analyser. */
  readonly ifBandwidthHz?: number;
  readonly powerDbm?: number;
  readonly onWarning?: (warning: string) => void;
}
