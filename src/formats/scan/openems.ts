import { wavenumberAt } from "../../numerics/constants.js";
import { scaled } from "../../numerics/linalg/vector.js";
import { DEGREE, rounded } from "../../numerics/units.js";
import { InputError } from "../../runtime/errors.js";
import { option } from "../../runtime/option-names.js";
import type { Hdf5 } from "../arrays/hdf5.js";
import { offsetsOf, type Variable } from "../arrays/variable.js";
import { crossings, fromPolar } from "../samples/sample-rows.js";
import {
  type Content,
  nominalRadius,
  RADIAL_LEFT_OUT,
  type Samples,
  type Source,
  unnamedField,
} from "../samples/samples.js";

/** The field in a dump of each type, in the time or the frequency domain. */
const FIELD_OF_TYPE: Record<number, "e" | "h"> = { 0: "e", 1: "h", 10: "e", 11: "h" };
const NEWEST_VERSION = 0.3;

export function isOpenEms(dump: Hdf5): boolean {
  return dump.has("nf2ff") || dump.attribute("", "openEMS_HDF5_version").length > 0;
}

function misshapen(path: string): InputError {
  return new InputError(`the dataset /${path} is missing or has the wrong shape`, "Run openEMS again.");
}

/** Mesh lines may be single precision: 0.006 is stored as 0.006000000052. */
function meshLines(dump: Hdf5, name: string, unit = 1): number[] {
  const lines = dump.array(`Mesh/${name}`);
  if (!lines || lines.re.length === 0) throw misshapen(`Mesh/${name}`);
  return Array.from(lines.re, (value) => rounded(value / unit) * unit);
}

/**
 * Values on a mesh with `counts` lines, the first of which run fastest, component after component. Old files store
 * them in that order. New ones have the mesh dimensions the other way round, and both parts in one dataset.
 */
function meshValues(dump: Hdf5, path: string, counts: readonly number[], components: number): Float64Array {
  const whole = dump.array(path);
  const array: Variable | undefined = whole ?? dump.array(`${path}_real`);
  const im = whole ? whole.im : dump.array(`${path}_imag`)?.re;
  const lead = components > 1 ? [components] : [];
  const shape = [...lead, ...counts.toReversed()];
  const [order] = whole ? dump.attribute(path, "d_order") : [];
  const isNew = order ? order === "NXYZ" : whole?.im !== undefined;
  const turned = (values: readonly number[]): readonly number[] =>
    isNew ? [...values.slice(0, lead.length), ...values.slice(lead.length).reverse()] : values;
  if (!array || `${turned(array.shape)}` !== `${shape}` || (!whole && im?.length !== array.re.length))
    throw misshapen(path);
  const offsets = offsetsOf(shape, turned(array.strides));
  return new Float64Array(2 * offsets.length).map((_, i) => (i & 1 ? im : array.re)?.[offsets[i >> 1]] ?? 0);
}

/** The spectrum of a time-domain dump at one frequency, scaled as openEMS scales its own. */
function transformed(dump: Hdf5, counts: readonly number[], frequency: number): Float64Array {
  const paths = dump.keys("FieldData/TD").map((name) => `FieldData/TD/${name}`);
  const times = paths.map((path) => Number(dump.attribute(path, "time")[0]));
  const step = Math.abs(times[1] - times[0]);
  if (!(2 * frequency * step < 1)) {
    throw new InputError("the dump has too few time steps for this frequency", `Give a lower ${option("frequency")}.`);
  }
  const spectrum = new Float64Array(6 * counts[0] * counts[1] * counts[2]);
  for (const [n, path] of paths.entries()) {
    const term = scaled(meshValues(dump, path, counts, 3), fromPolar(2 * step, -2 * Math.PI * frequency * times[n]));
    for (let i = 0; i < term.length; i++) spectrum[i] += term[i];
  }
  return spectrum;
}

function fieldOf(dump: Hdf5, source: Source): "e" | "h" {
  const [type] = dump.attribute("", "dump_type");
  const field = type === undefined ? unnamedField(source) : FIELD_OF_TYPE[Number(type)];
  if (field) return field;
  throw new InputError(`a dump of type ${type} holds neither E nor H`, "Use dump type 10 for E or 11 for H.");
}

function nearField(dump: Hdf5, source: Source): Samples[] {
  const { file, options, warn } = source;
  const field = fieldOf(dump, source);
  const inTime = !dump.has("FieldData/FD");
  if (inTime && !options.frequency) {
    throw new InputError(
      "the dump is in the time domain",
      `Give the frequency to take from it with ${option("frequency")}.`,
    );
  }
  const frequencies = (inTime ? [options.frequency] : dump.attribute("FieldData/FD", "frequency")).map(Number);
  const cartesian = dump.has("Mesh/x");
  const coordinates = cartesian ? "cartesian" : "cylindrical";
  const lines = cartesian
    ? ["x", "y", "z"].map((name) => meshLines(dump, name))
    : [meshLines(dump, "rho"), meshLines(dump, "alpha", DEGREE), meshLines(dump, "z")];
  const counts = lines.map(({ length }) => length);
  const points = crossings(lines, [0, 1, 2], frequencies.length);
  if (!cartesian) warn(RADIAL_LEFT_OUT);
  warn(
    `openEMS values are the spectrum of a pulse; divide by the port's spectrum, with ${option("probeFactor")}, to compare runs`,
  );
  return frequencies.map((frequency, index) => {
    const values = inTime
      ? transformed(dump, counts, frequency)
      : meshValues(dump, `FieldData/FD/f${index}`, counts, 3);
    const size = values.length / 3;
    const entries = (cartesian ? ["x", "y", "z"] : ["", "phi", "z"]).flatMap((axis, place) =>
      axis ? [[`${field}${axis}`, values.subarray(place * size, (place + 1) * size)]] : [],
    );
    const components = Object.fromEntries(entries);
    return { file, coordinates, points, frequency, components, hasPhase: true, solved: true };
  });
}

/** nf2ff gives E at a radius, so r·exp(+jkr) is put back. */
function farField(dump: Hdf5, source: Source): Samples[] {
  const { file } = source;
  const frequencies = dump.attribute("nf2ff", "Frequency").map((stored) => rounded(Number(stored), 7));
  const [radius] = meshLines(dump, "r");
  const [thetas, phis] = ["theta", "phi"].map((name) => meshLines(dump, name, DEGREE));
  const points = crossings([thetas, phis, [nominalRadius(source)]], [2, 0, 1], frequencies.length);
  return frequencies.map((frequency, index) => {
    const factor = fromPolar(radius, wavenumberAt(frequency) * radius);
    const [etheta, ephi] = ["theta", "phi"].map((axis) =>
      scaled(meshValues(dump, `nf2ff/E_${axis}/FD/f${index}`, [thetas.length, phis.length], 1), factor),
    );
    const components = { etheta, ephi };
    return { file, coordinates: "spherical", points, frequency, components, hasPhase: true, solved: true };
  });
}

/** A dump of E or H, or the output of nf2ff. */
export function readOpenEms(dump: Hdf5, source: Source): Content {
  const version = rounded(Number(dump.attribute("", "openEMS_HDF5_version")[0]), 3);
  if (version > NEWEST_VERSION) source.warn(`the layout has version ${version}, and was read as ${NEWEST_VERSION}`);
  if (dump.has("nf2ff")) return { format: "openEMS far field", kind: "far", blocks: farField(dump, source) };
  return { format: "openEMS HDF5", kind: "near", blocks: nearField(dump, source) };
}
