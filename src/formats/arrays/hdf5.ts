import { range } from "d3-array";
import h5wasm, { type Dataset, type File } from "h5wasm";
import { InputError } from "../../runtime/errors.js";
import { quoted } from "../../runtime/words.js";
import { numberBudget, sizeOf, stridesOf, type Variable } from "./variable.js";

/** HDF5's classes of data. */
const [INTEGER, FLOAT, COMPLEX] = [0, 1, 11];
/** Filters from this number on, such as LZF and Blosc, are plug-ins. */
const FIRST_PLUGIN = 256;
const MOST_ENTRIES = 10_000;

/** How many numbers each element of a dataset has: one, a real and an imaginary part, or none that can be read. */
function partCount({ metadata }: Dataset): number {
  if (metadata.type === COMPLEX) return metadata.size >= 8 ? 2 : 0;
  const members = metadata.compound_type?.members ?? [];
  const types = /^re?(al)? i(m|mag)?$/i.test(members.map(({ name }) => name).join(" ")) ? members : [metadata];
  return types.every(({ type, size }) => type === INTEGER || (type === FLOAT && size >= 4)) ? types.length : 0;
}

/** The real parts as they are stored, and any imaginary ones. */
function partsOf(dataset: Dataset, shape: readonly number[]): Float64Array[] {
  const { type, size, littleEndian } = dataset.metadata;
  const [count, length] = [partCount(dataset), sizeOf(shape)];
  const value = length > 0 ? dataset.value : [];
  if (type === COMPLEX && value instanceof Uint8Array) {
    // The library gives HDF5 2's own complex type as bytes.
    const view = new DataView(value.buffer, value.byteOffset, value.length);
    const read = (size === 8 ? view.getFloat32 : view.getFloat64).bind(view);
    return [0, 0.5].map((half) => Float64Array.from({ length }, (_, i) => read((i + half) * size, littleEndian)));
  }
  const items = (shape.length > 0 ? value : [value]) as ArrayLike<number[]>;
  return range(count).map((part) => Float64Array.from(items, (item) => Number(count > 1 ? item[part] : item)));
}

/** An open HDF5 file. Paths have no leading slash. */
export class Hdf5 {
  private readonly spend = numberBudget();

  constructor(private readonly root: File) {}

  /** The names in a group; none for anything else. */
  keys(path: string): string[] {
    const entry = this.root.get(`/${path}`);
    return entry instanceof h5wasm.Group ? entry.keys() : [];
  }

  has(path: string): boolean {
    return this.root.get(`/${path}`) !== null;
  }

  /** An attribute's numbers or text; none if it is absent. */
  attribute(path: string, name: string): (number | string)[] {
    const entry = this.root.get(`/${path}`);
    const value = entry && "attrs" in entry ? entry.attrs[name]?.json_value : undefined;
    return [value ?? []].flat().map((item) => (typeof item === "string" ? item : Number(item)));
  }

  /** A dataset of real or complex numbers. */
  array(path: string): Variable | undefined {
    const variable = this.variable(path);
    if (variable?.fault) throw variable.fault;
    return variable;
  }

  private variable(path: string): Variable | undefined {
    const entry = this.root.get(`/${path}`);
    if (!(entry instanceof h5wasm.Dataset) || !entry.shape || partCount(entry) === 0) return undefined;
    const { shape } = entry;
    const layout = { name: path.replaceAll("/", "."), shape, strides: stridesOf(shape, "last") };
    this.spend(partCount(entry) * sizeOf(shape));
    try {
      const [re, im] = partsOf(entry, shape).map((part, i) => this.unpacked(path, part, i === 0));
      return { ...layout, re, im };
    } catch (error) {
      const plugin = entry.filters.find(({ id }) => id >= FIRST_PLUGIN);
      if (!plugin) throw error;
      const problem = `${quoted(path)} is compressed with the filter ${quoted(plugin.name || `${plugin.id}`)}, which cannot be read`;
      const remedy = "Save it with gzip or without compression, or convert it with `h5repack -f GZIP=4`.";
      const [re, im] = range(partCount(entry)).map(() => new Float64Array());
      return { ...layout, re, im, fault: new InputError(problem, remedy) };
    }
  }

  /** netCDF and xarray may store numbers scaled and shifted, with a mark for those that are missing. */
  private unpacked(path: string, stored: Float64Array, isReal: boolean): Float64Array {
    const [[scale = 1], [offset = 0], ...marks] = ["scale_factor", "add_offset", "_FillValue", "missing_value"].map(
      (name) => this.attribute(path, name).map(Number),
    );
    const missing = marks.flat();
    if (scale === 1 && offset === 0 && missing.length === 0) return stored;
    return stored.map((value) => (missing.includes(value) ? Number.NaN : scale * value + (isReal ? offset : 0)));
  }

  /** Every numeric dataset. Those of MATLAB 7.3 are stored with their dimensions reversed. */
  variables(): Variable[] {
    const paths = this.keys("");
    for (let i = 0; i < paths.length && paths.length < MOST_ENTRIES; i++) {
      if (!paths[i].startsWith("#")) paths.push(...this.keys(paths[i]).map((name) => `${paths[i]}/${name}`));
    }
    return paths.flatMap((path) => {
      const [kind] = this.attribute(path, "MATLAB_class");
      const isEmpty = this.attribute(path, "MATLAB_empty").length > 0;
      const array =
        kind === undefined || (!isEmpty && /^(double|single|u?int\d+)$/.test(`${kind}`))
          ? this.variable(path)
          : undefined;
      if (!array || kind === undefined) return array ?? [];
      return { ...array, shape: array.shape.toReversed(), strides: array.strides.toReversed() };
    });
  }
}

/** Opens HDF5 data for some work. The library sees only a copy in its own memory. */
export async function withHdf5<T>(bytes: Buffer, work: (content: Hdf5) => T): Promise<T> {
  const library = await h5wasm.ready;
  const name = "/content.h5";
  let root: File | undefined;
  library.activate_throwing_error_handler();
  library.FS.writeFile(name, bytes);
  try {
    root = new h5wasm.File(name, "r");
    return work(new Hdf5(root));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError("the HDF5 file is truncated or damaged", "Copy it again, once its program has finished.");
  } finally {
    root?.close();
    library.FS.unlink(name);
  }
}
