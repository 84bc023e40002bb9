import type { ComplexMatrix, ComplexVector } from "../../numerics/linalg/matrix.js";
import { length } from "../../numerics/vector3.js";
import { type Dipoles, rescaled, selectDipoles } from "../../scan/dipoles.js";
import { blend, type Mesh, remoteness } from "../mesh/mesh.js";
import type { Discretisation } from "../methods.js";
import { dipoleField, dipoleMatrix } from "../operators/dipole-matrix.js";
import { type Basis, nystromBasis, rwgBasis } from "./basis.js";
import {
  CORRECTED,
  chargedElement,
  type Element,
  type ElementMaker,
  nodeElement,
  readElement,
  rwgElement,
  stationsOf,
} from "./element.js";
import type { PointSources, SourceModel } from "./model.js";
import { pointSourcesOf } from "./point-sources.js";
import { SIX_POINTS, THREE_POINTS } from "./quadrature.js";
import { type LeftOut, RampQuadrature, type RampRules } from "./ramp-quadrature.js";

/** Takes one triangle's share of a column of the matrix, at some rows. */
type Sink = (column: number, entries: ComplexVector, rows: readonly number[]) => void;

/** A result that holds for distant probes, and what has to be added to it for those near a triangle. */
type Rough<T> = [result: T, correct: (sink: Sink) => void];

interface Operator {
  matrix(probes: Dipoles): Rough<ComplexMatrix>;
  field(probes: Dipoles, coefficients: ComplexVector): Rough<ComplexVector>;
}

/** Six points give four digits beyond 1.3 sizes, and each of sixteen parts is a quarter of the size. */
const RWG_RULES: RampRules = { rule: SIX_POINTS, near: 1.3, clear: 1.3 / 4 };
/** Far away a Nyström weight is the kernel at its node, and every nearer probe gets corrected weights. */
const NODE_RULES: RampRules = { rule: THREE_POINTS, near: CORRECTED, clear: Number.POSITIVE_INFINITY };

/** A triangle's unknowns: those of J, then those of M. */
function columnsOf({ count, shapes }: Basis, triangle: number): number[] {
  return [0, count].flatMap((first) => shapes[triangle].map(({ index }) => first + index));
}

/** What some probes read from the unknowns of a triangle, column by column. */
function readingsOf(element: Element, shapes: number, probes: Dipoles): ComplexVector {
  const block = new Float64Array(4 * shapes * probes.kinds.length);
  readElement(element, shapes, probes, stationsOf(probes.positions), block);
  return block;
}

function pour(sink: Sink, block: ComplexVector, columns: readonly number[], rows: readonly number[]): void {
  columns.forEach((column, i) => {
    sink(column, block.subarray(2 * i * rows.length, 2 * (i + 1) * rows.length), rows);
  });
}

function rampOperator(wavenumber: number, basis: Basis, rules: RampRules, makeElement: ElementMaker): Operator {
  const quadrature = new RampQuadrature(wavenumber, basis, rules);
  const completed = <T>(probes: Dipoles, [result, leftOut]: [T, LeftOut]): Rough<T> => [
    result,
    (sink) => {
      for (const [t, rows] of leftOut) {
        const element = makeElement(wavenumber, basis.facets[t], basis.shapes[t]);
        pour(sink, readingsOf(element, basis.shapes[t].length, selectDipoles(probes, rows)), columnsOf(basis, t), rows);
      }
    },
  ];
  return {
    matrix: (probes) => completed(probes, quadrature.matrix(probes)),
    field: (probes, coefficients) => completed(probes, quadrature.field(probes, coefficients)),
  };
}

/** Each unknown is a dipole at its node, and its entries are corrected for the probes near its triangle. */
function nystromOperator(wavenumber: number, basis: Basis, { dipoles }: PointSources): Operator {
  const order = Array.from({ length: 2 * basis.count }, (_, unknown) => {
    const index = unknown % basis.count;
    return 4 * (index >> 1) + 2 * Number(unknown >= basis.count) + (index & 1);
  });
  const areaOf = (unknown: number): number => basis.facets[Math.floor(unknown / 6) % basis.facets.length].area;
  const base = rescaled(selectDipoles(dipoles, order), (unknown) => Math.sqrt(areaOf(unknown) / 3));
  const corrections =
    (probes: Dipoles) =>
    (sink: Sink): void => {
      const stations = stationsOf(probes.positions);
      basis.facets.forEach((facet, t) => {
        const rows = stations.flatMap(({ point, rows }) => (remoteness(facet, point) < CORRECTED ? rows : []));
        if (rows.length === 0) return;
        const [near, columns] = [selectDipoles(probes, rows), columnsOf(basis, t)];
        const plain = dipoleMatrix(wavenumber, near, selectDipoles(base, columns)).data;
        const exact = readingsOf(chargedElement(wavenumber, facet, basis.shapes[t]), 6, near);
        pour(
          sink,
          exact.map((value, i) => value - plain[i]),
          columns,
          rows,
        );
      });
    };
  return {
    matrix: (probes) => [dipoleMatrix(wavenumber, probes, base), corrections(probes)],
    field: (probes, coefficients) => [dipoleField(wavenumber, probes, base, coefficients), corrections(probes)],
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

function matrixOf(operator: Operator, probes: Dipoles): ComplexMatrix {
  const [matrix, correct] = operator.matrix(probes);
  const { data } = matrix;
  correct((column, entries, rows) => {
    for (let i = 0; i < rows.length; i++) {
      const at = 2 * (rows[i] + column * matrix.rows);
      data[at] += entries[2 * i];
      data[at + 1] += entries[2 * i + 1];
    }
  });
  return matrix;
}

function fieldOf(operator: Operator, probes: Dipoles, coefficients: ComplexVector): ComplexVector {
  const [field, correct] = operator.field(probes, coefficients);
  correct((column, entries, rows) => {
    const [re, im] = [coefficients[2 * column], coefficients[2 * column + 1]];
    for (let i = 0; i < rows.length; i++) {
      field[2 * rows[i]] += entries[2 * i] * re - entries[2 * i + 1] * im;
      field[2 * rows[i] + 1] += entries[2 * i] * im + entries[2 * i + 1] * re;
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
      : discretisation === "rwg"
        ? rampOperator(wavenumber, basis, RWG_RULES, rwgElement)
        : rampOperator(wavenumber, basis, NODE_RULES, nodeElement);
  const unknowns = 2 * basis.count;
  return {
    wavenumber,
    unknowns,
    places: placesOf(basis),
    mesh,
    points,
    matrix: (probes) => matrixOf(operator, probes),
    field: (probes, coefficients) => fieldOf(operator, probes, coefficients),
    radiators: (coefficients) => ({ dipoles: points.dipoles, moments: points.moments(coefficients) }),
  };
}
