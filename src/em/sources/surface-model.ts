import { ETA } from "../../numerics/constants.js";
import type { ComplexMatrix, ComplexVector } from "../../numerics/linalg/matrix.js";
import { dot, length, stretched } from "../../numerics/vector3.js";
import { blankDipoles, type Dipoles, ELECTRIC, MAGNETIC, rescaled, selectDipoles } from "../../scan/dipoles.js";
import { blend, type Mesh, relativeDistance } from "../mesh/mesh.js";
import type { Discretisation } from "../methods.js";
import { dipoleField, dipoleMatrix } from "../operators/dipole-matrix.js";
import { type Basis, nystromBasis, rwgBasis, tangentsOf } from "./basis.js";
import { CORRECTED, chargedElement, elementReadings, nodeElement, rowsByPoint } from "./element.js";
import type { EquivalentSources, PointSources } from "./model.js";
import { type Rule, SIX_POINTS, THREE_POINTS } from "./quadrature.js";
import { type LeftOut, type RampQuadrature, rampField, rampMatrix } from "./ramp-quadrature.js";

/** A sparse matrix from one current's unknowns to its dipoles, as (dipole, unknown, weight) in three arrays. */
interface Links {
  readonly dipoles: number[];
  readonly unknowns: number[];
  readonly weights: number[];
}

/** Dipoles at a point: J along two tangents, and then M. */
const AT_A_POINT = 4;

/** Adds the links' product with one current, or their transpose's. */
function transfer(
  { weights }: Links,
  output: ComplexVector,
  to: readonly number[],
  input: ComplexVector,
  from: readonly number[],
): void {
  for (let i = 0; i < weights.length; i++) {
    output[2 * to[i]] += weights[i] * input[2 * from[i]];
    output[2 * to[i] + 1] += weights[i] * input[2 * from[i] + 1];
  }
}

/** The currents of a basis as four dipoles at each point of a rule: J and M along two tangents. */
function pointSourcesOf({ count, facets, shapes }: Basis, rule: Rule): PointSources {
  const size = (AT_A_POINT * facets.length * rule.length) / 4;
  const dipoles = blankDipoles(size);
  const links: Links = { dipoles: [], unknowns: [], weights: [] };
  facets.forEach((facet, t) => {
    const tangents = tangentsOf(facet);
    const directions = [1, ETA].flatMap((scale) => tangents.flatMap((tangent) => stretched(tangent, scale)));
    const parts = tangents.flatMap((tangent, which) =>
      shapes[t].map(({ index, values }) => ({ which, index, along: values.map((value) => dot(tangent, value)) })),
    );
    for (let at = 0; at < rule.length; at += 4) {
      const first = (AT_A_POINT * (t * rule.length + at)) / 4;
      const position = blend(facet.corners, rule.subarray(at));
      for (let i = 0; i < AT_A_POINT; i++) dipoles.positions.set(position, 3 * (first + i));
      dipoles.directions.set(directions, 3 * first);
      dipoles.kinds.set([ELECTRIC, ELECTRIC, MAGNETIC, MAGNETIC], first);
      for (const { which, index, along } of parts) {
        links.dipoles.push(first + which);
        links.unknowns.push(index);
        links.weights.push(
          facet.area * rule[at + 3] * (along[0] * rule[at] + along[1] * rule[at + 1] + along[2] * rule[at + 2]),
        );
      }
    }
  });
  return {
    dipoles,
    moments(coefficients) {
      const moments = new Float64Array(2 * size);
      transfer(links, moments, links.dipoles, coefficients, links.unknowns);
      transfer(links, moments.subarray(4), links.dipoles, coefficients.subarray(2 * count), links.unknowns);
      return moments;
    },
    adjoint(moments) {
      const coefficients = new Float64Array(4 * count);
      transfer(links, coefficients, links.unknowns, moments, links.dipoles);
      transfer(links, coefficients.subarray(2 * count), links.unknowns, moments.subarray(4), links.dipoles);
      return coefficients;
    },
  };
}

/** What the unknowns of one triangle add to the rows of the probes near it. */
interface NearBlock {
  readonly rows: readonly number[];
  readonly columns: readonly number[];
  /** Column-major. */
  readonly entries: ComplexVector;
}

/** Each finds a result that holds for distant probes, and completes it with the blocks of the near ones. */
type Assembler = Pick<EquivalentSources, "matrix" | "field">;

/** Six points give four digits beyond 1.3 sizes, and each of sixteen parts is a quarter of the size. */
const RWG_RULES = { rule: SIX_POINTS, near: 1.3, clear: 1.3 / 4 };
/** Far away a Nyström weight is the kernel at its node, and every nearer probe gets corrected weights. */
const NODE_RULES = { rule: THREE_POINTS, near: CORRECTED, clear: Number.POSITIVE_INFINITY };

/** A triangle's unknowns: those of J, then those of M. */
function columnsOf({ count, shapes }: Basis, triangle: number): number[] {
  return [0, count].flatMap((first) => shapes[triangle].map(({ index }) => first + index));
}

function rampAssembler(quadrature: RampQuadrature): Assembler {
  const { wavenumber, basis } = quadrature;
  function* nearBlocks(probes: Dipoles, leftOut: LeftOut): Generator<NearBlock> {
    for (const [t, rows] of leftOut.entries()) {
      if (rows.length === 0) continue;
      const element = nodeElement(wavenumber, basis.facets[t], basis.shapes[t]);
      const entries = elementReadings(element, basis.shapes[t].length, selectDipoles(probes, rows));
      yield { rows, columns: columnsOf(basis, t), entries };
    }
  }
  return {
    matrix(probes) {
      const [matrix, leftOut] = rampMatrix(quadrature, probes);
      return completeMatrix(matrix, nearBlocks(probes, leftOut));
    },
    field(probes, coefficients) {
      const [field, leftOut] = rampField(quadrature, probes, coefficients);
      return completeField(field, nearBlocks(probes, leftOut), coefficients);
    },
  };
}

/** Each unknown is a dipole at its node, and its entries are corrected for the probes near its triangle. */
function nystromAssembler(wavenumber: number, basis: Basis, { dipoles }: PointSources): Assembler {
  const order = Array.from({ length: 2 * basis.count }, (_, unknown) => {
    const index = unknown % basis.count;
    return 4 * (index >> 1) + 2 * Number(unknown >= basis.count) + (index & 1);
  });
  const areaOf = (unknown: number): number => basis.facets[Math.floor(unknown / 6) % basis.facets.length].area;
  const base = rescaled(selectDipoles(dipoles, order), (unknown) => Math.sqrt(areaOf(unknown) / 3));
  function* nearBlocks(probes: Dipoles): Generator<NearBlock> {
    const sites = rowsByPoint(probes.positions);
    for (const [t, facet] of basis.facets.entries()) {
      const rows = sites.flatMap((site) => (relativeDistance(facet, site.point) < CORRECTED ? site.rows : []));
      if (rows.length === 0) continue;
      const [near, columns] = [selectDipoles(probes, rows), columnsOf(basis, t)];
      const plain = dipoleMatrix(wavenumber, near, selectDipoles(base, columns)).data;
      const exact = elementReadings(chargedElement(wavenumber, facet, basis.shapes[t]), 6, near);
      yield { rows, columns, entries: exact.map((value, i) => value - plain[i]) };
    }
  }
  return {
    matrix: (probes) => completeMatrix(dipoleMatrix(wavenumber, probes, base), nearBlocks(probes)),
    field: (probes, coefficients) =>
      completeField(dipoleField(wavenumber, probes, base, coefficients), nearBlocks(probes), coefficients),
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

function completeMatrix(matrix: ComplexMatrix, blocks: Iterable<NearBlock>): ComplexMatrix {
  for (const { rows, columns, entries } of blocks) {
    for (let j = 0, from = 0; j < columns.length; j++) {
      for (const row of rows) {
        const at = 2 * (row + columns[j] * matrix.rows);
        matrix.data[at] += entries[from++];
        matrix.data[at + 1] += entries[from++];
      }
    }
  }
  return matrix;
}

function completeField(field: ComplexVector, blocks: Iterable<NearBlock>, coefficients: ComplexVector): ComplexVector {
  for (const { rows, columns, entries } of blocks) {
    for (let j = 0, from = 0; j < columns.length; j++) {
      const [re, im] = [coefficients[2 * columns[j]], coefficients[2 * columns[j] + 1]];
      for (let i = 0; i < rows.length; i++, from += 2) {
        field[2 * rows[i]] += entries[from] * re - entries[from + 1] * im;
        field[2 * rows[i] + 1] += entries[from] * im + entries[from + 1] * re;
      }
    }
  }
  return field;
}

/** Electric and magnetic currents on a mesh. The first half of the coefficients is of J and the second of M/η. */
export function surfaceModel(wavenumber: number, mesh: Mesh, discretisation: Discretisation): EquivalentSources {
  const basis = discretisation === "lcn" ? nystromBasis(mesh) : rwgBasis(mesh);
  const points = pointSourcesOf(basis, discretisation === "rwg" ? SIX_POINTS : THREE_POINTS);
  const rules = discretisation === "rwg" ? RWG_RULES : NODE_RULES;
  const assembler =
    discretisation === "lcn"
      ? nystromAssembler(wavenumber, basis, points)
      : rampAssembler({ wavenumber, basis, ...rules });
  return {
    wavenumber,
    unknowns: 2 * basis.count,
    places: placesOf(basis),
    mesh,
    points,
    ...assembler,
    radiators: (coefficients) => ({ dipoles: points.dipoles, moments: points.moments(coefficients) }),
  };
}
