import h5wasm, { type File } from "h5wasm";
import { InputError } from "../../runtime/errors.js";
import { numberBudget, sizeOf, stridesOf, type Variable } from "./variable.js";

/** HDF5's classes of data. */
const [INTEGER, FLOAT] = [0, 1];
const MOST_ENTRIES = 10_000;

/** An open HDF5 file. Paths have no leading slash. */
export class Hdf5 {
  private readonly root: File;
  private readonly spend = numberBudget();

  constructor(root: File) {
    this.root = root;
  }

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

  /** A dataset of real numbers, or of pairs of a real and an imaginary part. */
  array(path: string): Variable | undefined {
    const entry = this.root.get(`/${path}`);
    if (!(entry instanceof h5wasm.Dataset) || !entry.shape) return undefined;
    const { shape, metadata } = entry;
    const members = metadata.compound_type?.members;
    const isComplex = /^re?(al)? i(m|mag)?$/i.test(members?.map(({ name }) => name).join(" ") ?? "");
    const types = isComplex && members ? members : [metadata];
    if (!types.every(({ type, size }) => type === INTEGER || (type === FLOAT && size >= 4))) return undefined;
    this.spend(types.length * sizeOf(shape));
    const value = sizeOf(shape) > 0 ? entry.value : [];
    const items = (shape.length > 0 ? value : [value]) as ArrayLike<number[]>;
    const [re, im] = types.map((_, part) => Float64Array.from(items, (item) => Number(isComplex ? item[part] : item)));
    return { name: path.replaceAll("/", "."), shape, strides: stridesOf(shape, "last"), re, im };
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
        kind === undefined || (!isEmpty && /^(double|single|u?int\d+)$/.test(`${kind}`)) ? this.array(path) : undefined;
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
