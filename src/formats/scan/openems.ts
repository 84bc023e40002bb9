import h5wasm, { type Dataset, type File, type Group } from "h5wasm";
import { wavenumberAt } from "../../numerics/constants.js";
import { scaled } from "../../numerics/linalg/vector.js";
import { InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import type { Component } from "../../scan/scan.js";
import { tooManyRows } from "../lines.js";
import { crossings, fromPolar } from "../samples/sample-rows.js";
import { type Content, nominalRadius, type Samples, type Source, unnamedField } from "../samples/samples.js";

/** An open file, read by path. */
class Dump {
  private readonly root: File;
  private readonly file: string;

  constructor(root: File, file: string) {
    this.root = root;
    this.file = file;
  }

  has(path: string): boolean {
    const names = path.split("/");
    return names.every((name, i) => (this.root.get(`/${names.slice(0, i).join("/")}`) as Group).keys().includes(name));
  }

  attribute(path: string, name: string): number[] {
    const value = (this.root.get(`/${path}`) as Group).attrs[name]?.value;
    return typeof value === "number" ? [value] : Array.from((value ?? []) as ArrayLike<number>, Number);
  }

  /** A dataset, whose size is checked before it is read: a small file can declare a vast one. */
  numbers(path: string, size?: number): Float32Array | Float64Array {
    const dataset = this.has(path) ? (this.root.get(path) as Dataset) : undefined;
    const count = dataset?.shape?.reduce((product, length) => product * length, 1) ?? 0;
    if (size === undefined && count > LIMITS.scanRows) throw tooManyRows(this.file);
    const value =
      count > 0 && count === (size ?? count) && (dataset?.metadata.size ?? 0) <= 8 ? dataset?.value : undefined;
    if (value instanceof Float32Array || value instanceof Float64Array) return value;
    throw new InputError(`the dataset /${path} is missing or has the wrong shape`, "Run openEMS again.", {
      file: this.file,
    });
  }

  /** Mesh lines are single precision: 0.006 is stored as 0.006000000052. */
  lines(name: string, angle = false): number[] {
    const tidy = (value: number): number => Number(value.toPrecision(6));
    return Array.from(this.numbers(`Mesh/${name}`), (value) =>
      angle ? (tidy((value * 180) / Math.PI) * Math.PI) / 180 : tidy(value),
    );
  }

  /** `count` phasors from `first` on, of the `size` in a pair of datasets. */
  phasors(path: string, size: number, first = 0, count = size): Float64Array {
    const parts = [this.numbers(`${path}_real`, size), this.numbers(`${path}_imag`, size)];
    return new Float64Array(2 * count).map((_, i) => parts[i & 1][first + (i >> 1)]);
  }
}

function nearField(dump: Dump, source: Source): Samples[] {
  const { file, warn } = source;
  const frequencies = dump.attribute("FieldData/FD", "frequency");
  const cartesian = dump.has("Mesh/x");
  const lines = cartesian
    ? ["x", "y", "z"].map((name) => dump.lines(name))
    : [dump.lines("rho"), dump.lines("alpha", true), dump.lines("z")];
  const points = crossings(lines, [0, 1, 2], frequencies.length, file);
  const count = points.length / 3;
  const field = unnamedField(source);
  if (!cartesian) warn("the radial component was left out; the tangential ones determine the field");
  warn(
    "openEMS values are the spectrum of a pulse; divide by the port's spectrum, with --probe-factor, to compare runs",
  );
  return frequencies.map((frequency, index) => {
    const entries = (cartesian ? ["x", "y", "z"] : ["", "phi", "z"]).flatMap((axis, place) =>
      axis
        ? [[`${field}${axis}` as Component, dump.phasors(`FieldData/FD/f${index}`, 3 * count, place * count, count)]]
        : [],
    );
    return {
      file,
      coordinates: cartesian ? "cartesian" : "cylindrical",
      points,
      frequency,
      components: Object.fromEntries(entries),
      hasPhase: true,
      solved: true,
    };
  });
}

/** nf2ff gives E at a radius, so r·exp(+jkr) is put back. */
function farField(dump: Dump, source: Source): Samples[] {
  const frequencies = dump.attribute("nf2ff", "Frequency");
  const [radius] = dump.lines("r");
  const lines = [dump.lines("theta", true), dump.lines("phi", true), [nominalRadius(source)]];
  const points = crossings(lines, [2, 0, 1], frequencies.length, source.file);
  return frequencies.map((stored, index) => {
    const frequency = Number(stored.toPrecision(7));
    const factor = fromPolar(radius, wavenumberAt(frequency) * radius);
    const [etheta, ephi] = ["theta", "phi"].map((axis) =>
      scaled(dump.phasors(`nf2ff/E_${axis}/FD/f${index}`, points.length / 3), factor),
    );
    return {
      file: source.file,
      coordinates: "spherical",
      points,
      frequency,
      components: { etheta, ephi },
      hasPhase: true,
      solved: true,
    };
  });
}

function contentOf(dump: Dump, source: Source): Content {
  const refusal = (problem: string, remedy: string): InputError =>
    new InputError(problem, remedy, { file: source.file });
  if (dump.has("nf2ff")) return { format: "openEMS far field", kind: "far", blocks: farField(dump, source) };
  const [version] = dump.attribute("", "openEMS_HDF5_version");
  if (version === undefined) throw refusal("this HDF5 file was not written by openEMS", "Export the field as CSV.");
  if (Math.abs(version - 0.2) > 1e-6) {
    throw refusal(
      `the layout has version ${Number(version.toPrecision(3))}, and only 0.2 is known`,
      "Export the field as CSV.",
    );
  }
  if (dump.has("FieldData/FD")) return { format: "openEMS HDF5", kind: "near", blocks: nearField(dump, source) };
  throw refusal("the dump holds no frequency-domain field", "Use dump type 10 for E or 11 for H.");
}

/** A frequency-domain dump, or the output of nf2ff. The library sees only a copy in its own memory. */
export async function readOpenEms(bytes: Buffer, source: Source): Promise<Content> {
  const library = await h5wasm.ready;
  const name = "/dump.h5";
  let root: File | undefined;
  library.activate_throwing_error_handler();
  library.FS.writeFile(name, bytes);
  try {
    root = new h5wasm.File(name, "r");
    return contentOf(new Dump(root, source.file), source);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError("the HDF5 file is truncated or damaged", "Copy it again, once openEMS has finished.", {
      file: source.file,
    });
  } finally {
    root?.close();
    library.FS.unlink(name);
  }
}
