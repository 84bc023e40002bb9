import type { Discretisation } from "../inverse/methods.js";
import { dipoleField, dipoleMatrix } from "../kernels/dipole-matrix.js";
import type { Dipoles } from "../kernels/dipoles.js";
import { type ComplexMatrix, type ComplexVector, complexMatrix } from "../linalg/matrix.js";
import { blend, type Mesh } from "../mesh/mesh.js";
import { length } from "../mesh/vector3.js";
import { gatherRows } from "../scan/select.js";
import { type Basis, nystromBasis, rwgBasis } from "./basis.js";
import {
  CORRECTED,
  chargedElement,
  type ElementMaker,
  nodeElement,
  readElement,
  rwgElement,
  stationsOf,
} from "./element.js";
import { remoteness } from "./integrals.js";
import type { PointSources, SourceModel } from "./model.js";
import { pointSourcesOf } from "./point-sources.js";
import { SIX_POINTS, THREE_POINTS } from "./quadrature.js";

/** Takes one triangle's share of a column of the matrix: at the given rows, or at all. */
type Sink = (column: number, entries: ComplexVector, rows?: readonly number[]) => void;

/** The matrix is that of `base`, if any, plus what `assemble` gives. */
interface Operator {
  readonly base?: Dipoles;
  assemble(probes: Dipoles, sink: Sink): void;
}

function selectDipoles({ positions, directions, kinds }: Dipoles, rows: readonly number[]): Dipoles {
  return {
    positions: gatherRows(positions, 3, rows),
    directions: gatherRows(directions, 3, rows),
    kinds: Uint8Array.from(rows, (row) => kinds[row]),
  };
}

/** A triangle's unknowns: those of J, then those of M. */
function columnsOf({ count, shapes }: Basis, triangle: number): number[] {
  return [0, count].flatMap((first) => shapes[triangle].map(({ index }) => first + index));
}

function rampOperator(wavenumber: number, basis: Basis, makeElement: ElementMaker): Operator {
  return {
    assemble(probes, sink) {
      const stations = stationsOf(probes.positions);
      const height = 2 * probes.kinds.length;
      const block = new Float64Array(6 * height);
      basis.facets.forEach((facet, t) => {
        readElement(makeElement(wavenumber, facet, basis.shapes[t]), basis.shapes[t].length, probes, stations, block);
        columnsOf(basis, t).forEach((column, i) => {
          sink(column, block.subarray(i * height, (i + 1) * height));
        });
      });
    },
  };
}

/** Each unknown is a dipole at its node, and its entries are corrected for the probes near its triangle. */
function nystromOperator(wavenumber: number, basis: Basis, { dipoles }: PointSources): Operator {
  const order = Array.from({ length: 2 * basis.count }, (_, unknown) => {
    const index = unknown % basis.count;
    return 4 * (index >> 1) + 2 * Number(unknown >= basis.count) + (index & 1);
  });
  const base = selectDipoles(dipoles, order);
  base.directions.forEach((value, i) => {
    base.directions[i] = value * Math.sqrt(basis.facets[Math.floor(i / 18) % basis.facets.length].area / 3);
  });
  return {
    base,
    assemble(probes, sink) {
      const stations = stationsOf(probes.positions);
      basis.facets.forEach((facet, t) => {
        const rows = stations.flatMap(({ point, rows }) => (remoteness(facet, point) < CORRECTED ? rows : []));
        if (rows.length === 0) return;
        const [near, columns] = [selectDipoles(probes, rows), columnsOf(basis, t)];
        const plain = dipoleMatrix(wavenumber, near, selectDipoles(base, columns)).data;
        const exact = new Float64Array(plain.length);
        readElement(chargedElement(wavenumber, facet, basis.shapes[t]), 6, near, stationsOf(near.positions), exact);
        const correction = exact.map((value, i) => value - plain[i]);
        columns.forEach((column, i) => {
          sink(column, correction.subarray(2 * i * rows.length, 2 * (i + 1) * rows.length), rows);
        });
      });
    },
  };
}

/** Each function's centre, with the corners weighted by its strength there. */
function placesOf({ count, facets, shapes }: Basis): Float64Array {
  const [places, totals] = [new Float64Array(6 * count), new Float64Array(count)];
  facets.forEach(({ corners }, t) => {
    for (const { index, values } of shapes[t]) {
      const strengths = values.map(length);
      totals[index] += strengths[0] + strengths[1] + strengths[2];
      blend(corners, strengths).forEach((value, axis) => {
        places[3 * index + axis] += value;
      });
    }
  });
  return places.map((_, i) => places[i % (3 * count)] / totals[Math.floor(i / 3) % count]);
}

function matrixOf(wavenumber: number, unknowns: number, operator: Operator, probes: Dipoles): ComplexMatrix {
  const matrix = operator.base
    ? dipoleMatrix(wavenumber, probes, operator.base)
    : complexMatrix(probes.kinds.length, unknowns);
  const { data } = matrix;
  operator.assemble(probes, (column, entries, rows) => {
    for (let i = 0; 2 * i < entries.length; i++) {
      const at = 2 * ((rows ? rows[i] : i) + column * matrix.rows);
      data[at] += entries[2 * i];
      data[at + 1] += entries[2 * i + 1];
    }
  });
  return matrix;
}

function fieldOf(wavenumber: number, operator: Operator, probes: Dipoles, coefficients: ComplexVector): ComplexVector {
  const field = operator.base
    ? dipoleField(wavenumber, probes, operator.base, coefficients)
    : new Float64Array(2 * probes.kinds.length);
  operator.assemble(probes, (column, entries, rows) => {
    const [re, im] = [coefficients[2 * column], coefficients[2 * column + 1]];
    for (let i = 0; 2 * i < entries.length; i++) {
      const at = 2 * (rows ? rows[i] : i);
      field[at] += entries[2 * i] * re - entries[2 * i + 1] * im;
      field[at + 1] += entries[2 * i] * im + entries[2 * i + 1] * re;
    }
  });
  return field;
}

/** Electric and magnetic currents on a mesh. The first half of the coefficients is of J and the second of M/η. */
export function surfaceModel(wavenumber: number, mesh: Mesh, discretisation: Discretisation): SourceModel {
  const basis = discretisation === "lcn" ? nystromBasis(mesh) : rwgBasis(mesh);
  const points = pointSourcesOf(basis, discretisation === "rwg" ? SIX_POINTS : THREE_POINTS);
  const operator =
    discretisation === "lcn"
      ? nystromOperator(wavenumber, basis, points)
      : rampOperator(wavenumber, basis, discretisation === "rwg" ? rwgElement : nodeElement);
  const unknowns = 2 * basis.count;
  return {
    wavenumber,
    unknowns,
    places: placesOf(basis),
    mesh,
    points,
    matrix: (probes) => matrixOf(wavenumber, unknowns, operator, probes),
    field: (probes, coefficients) => fieldOf(wavenumber, operator, probes, coefficients),
    radiators: (coefficients) => ({ dipoles: points.dipoles, moments: points.moments(coefficients) }),
  };
}
