import { type Workspace, withWorkspace } from "../../numerics/kernels/arena.js";
import { runKernel } from "../../numerics/kernels/runtime.js";
import { threadCount } from "../../numerics/kernels/threads.js";
import { blockOf, copyBlock, packedBlock, subBlock } from "../../numerics/linalg/block.js";
import { type ComplexMatrix, type ComplexVector, complexMatrix } from "../../numerics/linalg/matrix.js";
import { length } from "../../numerics/vector3.js";
import type { Dipoles } from "../../scan/dipoles.js";
import { dipoleRecords, RECORD, STRIP } from "../operators/dipole-matrix.js";
import type { Basis } from "./basis.js";
import { quartered, type Rule, SIX_POINTS } from "./quadrature.js";

/** RWG functions as J and then as M/η, and their rules by distance from a triangle, in lengths of its longest side. */
export interface RampQuadrature {
  readonly wavenumber: number;
  readonly basis: Basis;
  readonly rule: Rule;
  /** Within this distance of the centre, 96 points replace `rule`. */
  readonly near: number;
  /** Of those probes, the ones within this distance of the triangle are left out. */
  readonly clear: number;
}

/** For each triangle, the rows that quadrature has left out, ascending. */
export type LeftOut = number[][];

/** Numbers in the kernel's record of a triangle: see `kernels/assembly/ramps.ts`. */
const TRIANGLE = 24;
const RAMPS = 17;
const FINE_POINTS = quartered(quartered(SIX_POINTS));
/** The rough cost of one probe and one quadrature point, in floating-point operations. */
const POINT_COST = 150;
/** Pairs that a probe is expected to leave out at most. The list is made again if there are more. */
const USUALLY_LEFT = 16;

function triangleRecords(space: Workspace, { facets, shapes }: Basis): Float64Array {
  const records = space.zeros(TRIANGLE * facets.length);
  facets.forEach(({ corners, centre, normal, size, area }, t) => {
    records.set([...corners.flat(), ...centre, ...normal, size, area], TRIANGLE * t);
    for (const { index, values, divergence } of shapes[t]) {
      const foot = values.findIndex((value) => length(value) === 0);
      records.set([divergence / 2, index], TRIANGLE * t + RAMPS + 2 * foot);
    }
  });
  return records;
}

/** Overwrites `out` with the rows from `first`, or with their product with the coefficients. */
type Pass = (out: Float64Array, first: number, rows: number, coefficients?: Float64Array) => void;

/** The matrix, without the pairs of probe and triangle that are too near for quadrature. */
export function rampMatrix(quadrature: RampQuadrature, probes: Dipoles): [ComplexMatrix, LeftOut] {
  const matrix = complexMatrix(probes.kinds.length, 2 * quadrature.basis.count);
  const height = 2 * STRIP * threadCount();
  const leftOut = withPass(quadrature, probes, (pass) => {
    for (let first = 0; first < matrix.rows; first += height) {
      withWorkspace((space) => {
        const home = subBlock(blockOf(matrix), first, 0, height);
        const panel = packedBlock(space.reserve(2 * home.rows * home.columns), home.rows, home.columns, 2);
        pass(panel.array, first, panel.rows);
        copyBlock(home, panel);
      });
    }
  });
  return [matrix, leftOut];
}

/** `rampMatrix` times the coefficients, without storing it. */
export function rampField(
  quadrature: RampQuadrature,
  probes: Dipoles,
  coefficients: ComplexVector,
): [ComplexVector, LeftOut] {
  return withWorkspace((space) => {
    const field = space.reserve(2 * probes.kinds.length);
    const leftOut = withPass(quadrature, probes, (pass) =>
      pass(field, 0, probes.kinds.length, space.copy(coefficients)),
    );
    return [field.slice(), leftOut];
  });
}

function withPass(quadrature: RampQuadrature, probes: Dipoles, work: (pass: Pass) => void): LeftOut {
  const { wavenumber, basis, rule, near, clear } = quadrature;
  const triangles = basis.facets.length;
  const leftOut: LeftOut = basis.facets.map(() => []);
  withWorkspace((space) => {
    const records = dipoleRecords(space, probes).byteOffset;
    const rules = [rule, FINE_POINTS].map((points) => space.copy([points.length / 4, ...points]).byteOffset);
    const mesh = [triangleRecords(space, basis).byteOffset, triangles, basis.count];
    work((out, first, rows, coefficients) => {
      const operands = [out.byteOffset, coefficients?.byteOffset ?? 0, records + 8 * RECORD * first, rows];
      const values = [...operands, ...mesh, ...rules, near, clear, wavenumber];
      const operations = (POINT_COST * rows * triangles * rule.length) / 4;
      const keys = listed(USUALLY_LEFT * rows, (list) => {
        out.fill(0);
        runKernel("rampRows", Math.ceil(rows / STRIP), operations, [...values, list]);
      });
      for (const key of keys) leftOut[Math.floor(key / rows)].push(first + (key % rows));
    });
  });
  return leftOut;
}

/** The keys that `fill` adds to a list in the arena, sorted, since threads add them in any order. */
function listed(capacity: number, fill: (list: number) => void): Float64Array {
  const found = withWorkspace((space) => {
    const list = space.reserve(1 + capacity);
    const header = new Int32Array(list.buffer, list.byteOffset, 2);
    header.set([0, capacity]);
    fill(list.byteOffset);
    return header[0] > capacity ? header[0] : list.slice(1, 1 + header[0]).sort();
  });
  return typeof found === "number" ? listed(found, fill) : found;
}
