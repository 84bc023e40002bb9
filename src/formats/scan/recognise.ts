import { basename, dirname, join } from "node:path";
import { sort, sum } from "d3-array";
import { blameFile, InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import { counted, firstFew, quoted } from "../../runtime/words.js";
import { readBytes } from "../files.js";
import { decodeLines, endsInMidNumber, tooManyRows } from "../lines.js";
import { isCstFarField, readCstFarField } from "../pattern/cst-text.js";
import { isCut, readCut } from "../pattern/cut.js";
import { isFfd, readFfd } from "../pattern/ffd.js";
import { isFfe, readFfe } from "../pattern/ffe.js";
import { isFfs, readFfs } from "../pattern/ffs.js";
import { isSph, readSph } from "../pattern/sph.js";
import { type Content, chosenDataset, type Samples, type Source, type TextSource } from "../samples/samples.js";
import { isFekoNearField, readFekoNearField } from "./feko.js";
import { dataFileName, filesOfScan, inNameOrder, isFolder, isPositionList, mayBeScan, unitName } from "./folder.js";
import { isFld, readFld } from "./hfss-fld.js";
import { isNfd, readNfd } from "./hfss-nfd.js";
import { isNec, readNec } from "./nec.js";
import { type PointPlacement, positionOf, readPositionList } from "./point-files.js";
import { hasPositionColumns, type LooseArrays, type Purpose, tableContent, textContent } from "./table-content.js";
import { isTouchstone, readTouchstone, TOUCHSTONE_NAME } from "./touchstone.js";

type TextFormat = [name: string, Content["kind"], (head: string) => boolean, (source: TextSource) => Samples[]];

/** Formats that their first lines give away. Any other text is read as a table. */
const TEXT_FORMATS: readonly TextFormat[] = [
  ["HFSS .fld", "near", isFld, readFld],
  ["HFSS .nfd", "near", isNfd, readNfd],
  ["FEKO near field", "near", isFekoNearField, readFekoNearField],
  ["NEC2 output", "near", isNec, readNec],
  ["FEKO .ffe", "far", isFfe, readFfe],
  ["CST .ffs", "far", isFfs, readFfs],
  ["CST far-field text", "far", isCstFarField, readCstFarField],
  ["TICRA .sph", "far", isSph, readSph],
  ["HFSS .ffd", "far", isFfd, readFfd],
  ["TICRA .cut", "angles", isCut, readCut],
];
const HEAD_LENGTH = 8192;
const LARGEST_ARCHIVE = 256 * 2 ** 20;

/** Where files come from, the disk or an archive, and why they are read. */
interface Context extends Purpose {
  readonly bytesOf: (file: string) => Buffer;
  readonly inArchive?: boolean;
  readonly placements?: ReadonlyMap<string, PointPlacement>;
}

function textSource(source: Source, bytes: Buffer): TextSource {
  const text = decodeLines(bytes, source.file);
  if (endsInMidNumber(text))
    source.warn(`${source.file} stops in a number that is shorter than the others; it may be truncated`);
  return { ...source, text };
}

/** What one file, member or sheet gives. */
type FileContent = Content | LooseArrays;

/** The loose arrays of all parts make one scan together. */
async function merged(parts: readonly FileContent[], source: Source, purpose: Purpose): Promise<Content> {
  if (parts.length === 0) throw new InputError("there is no scan in it", "Check that this is the right path.");
  const format = [...new Set(parts.map((part) => part.format))].join(", ");
  const contents = parts.filter((part) => "blocks" in part);
  if (contents.length < parts.length) {
    const variables = parts.flatMap((part) => ("variables" in part ? part.variables : []));
    const { arrayTable } = await import("./array-table.js");
    contents.push(tableContent(arrayTable(variables, source), purpose));
  }
  const kind = contents.find((content) => content.kind !== "near")?.kind ?? "near";
  return { format, kind, blocks: contents.flatMap(({ blocks }) => blocks) };
}

/** The sheet that the options pick, or else every sheet with positions. If there is none, they may all be matrices. */
async function readWorkbook(members: ReadonlyMap<string, Buffer>, source: Source, context: Context): Promise<Content> {
  const { readSheets } = await import("./xlsx.js");
  const all = (await readSheets(members, source.file)).filter(({ text }) => /\S/.test(text));
  const chosen = chosenDataset(all, source, ({ name }) => name);
  const rest = { ...source, options: { ...source.options, dataset: undefined } };
  const sheets = (chosen ? [chosen] : all).map(({ name, text }) => ({
    ...rest,
    name,
    text,
    file: all.length > 1 ? `${source.file}, sheet ${quoted(name)}` : source.file,
  }));
  const placed = sheets.filter(hasPositionColumns);
  const taken =
    placed.length > 0 ? placed : sheets.filter(({ text }) => /\d\t|\d\n.*\d\n/.test(text.slice(0, 2 ** 16)));
  const others = sheets.filter((sheet) => !taken.includes(sheet));
  if (others.length > 0) {
    const names = others.map(({ name, text }) => `${quoted(name)} (${counted(text.split("\n").length - 1, "row")})`);
    source.warn(`sheets without rows of positions were left out: ${firstFew(names, 6)}`);
  }
  const parts = taken.map((sheet) => textContent(sheet, sheet.name, context));
  return { ...(await merged(parts, rest, context)), format: "Excel workbook" };
}

async function readArchive(bytes: Buffer, source: Source, context: Context): Promise<Content> {
  const { unzip } = await import("../zip.js");
  const members = unzip(bytes, source.file, LARGEST_ARCHIVE);
  if (members.has("xl/workbook.xml")) return readWorkbook(members, source, context);
  const byPath = new Map([...members].map(([name, content]) => [join(source.file, name), content]));
  const bytesOf = (file: string): Buffer => {
    const content = byPath.get(file);
    if (!content) throw new InputError("the archive has no such file", "Export it again.", { file });
    return content;
  };
  const files = [...members.keys()]
    .filter((name) => name.split("/").every(mayBeScan))
    .map((name) => join(source.file, name));
  return readSeveral(inNameOrder(files), source, { ...context, bytesOf, inArchive: true });
}

/** The signature may follow a block of the user's own, of 512 bytes or that times a power of two. */
function isHdf5(bytes: Buffer): boolean {
  for (let at = 0; at < bytes.length; at = Math.max(512, 2 * at)) {
    if (bytes.toString("latin1", at, at + 4) === "\x89HDF") return true;
  }
  return false;
}

async function readHdf5(bytes: Buffer, format: string, source: Source, context: Context): Promise<Content> {
  const [{ withHdf5 }, { isOpenEms, readOpenEms }] = await Promise.all([
    import("../arrays/hdf5.js"),
    import("./openems.js"),
  ]);
  const part = await withHdf5(bytes, (content) =>
    isOpenEms(content) ? readOpenEms(content, source) : { format, variables: content.variables() },
  );
  return merged([part], source, context);
}

/** A file that its first bytes give away as one of the binary formats. */
async function readBinary(bytes: Buffer, source: Source, context: Context): Promise<FileContent | undefined> {
  const { file } = source;
  const start = bytes.toString("latin1", 0, 24);
  if (start.startsWith("MATLAB 7.3 MAT-file")) return readHdf5(bytes, "MATLAB 7.3", source, context);
  if (start.startsWith("MATLAB 5.0 MAT-file")) {
    const { readMat } = await import("../arrays/mat.js");
    return merged([{ format: "MATLAB", variables: readMat(bytes, file) }], source, context);
  }
  if (start.startsWith("\x93NUMPY")) {
    return { format: "NumPy", variables: (await import("../arrays/npy.js")).readNpy(bytes, unitName(file)) };
  }
  if (start.startsWith("PK\x03\x04") && !context.inArchive) return readArchive(bytes, source, context);
  if (isHdf5(bytes)) return readHdf5(bytes, "HDF5", source, context);
  if (start.startsWith("\xd0\xcf\x11\xe0")) {
    throw new InputError("this is an old or encrypted Excel workbook", "Save it as plain .xlsx or as CSV.");
  }
  if (/\.mat$/i.test(file) && (start.includes("\0") || start.startsWith("# Created by Octave"))) {
    throw new InputError("this MAT-file is of version 4, or in Octave's own format", "Save it with -v7.");
  }
  return undefined;
}

async function readFile(source: Source, context: Context): Promise<FileContent> {
  const { file } = source;
  const bytes = context.bytesOf(file);
  const binary = await readBinary(bytes, source, context);
  if (binary) return binary;
  const own = textSource(source, bytes);
  const head = own.text.slice(0, HEAD_LENGTH);
  if (/^\s*</.test(head)) {
    if (!/<(\w+:)?EmissionScan/i.test(head)) {
      throw new InputError("this XML is not an IEC 61967-1-1 emission scan", "Export the scan as CSV.");
    }
    const open = (name: string): TextSource => {
      const data = join(dirname(file), dataFileName(name));
      return textSource({ ...source, file: data }, context.bytesOf(data));
    };
    return { format: "IEC 61967-1-1 XML", kind: "near", blocks: (await import("./iec-xml.js")).readIecXml(own, open) };
  }
  if (isTouchstone(head, file)) {
    const placement = context.isOneOfSeveral ? (context.placements?.get(basename(file)) ?? positionOf(own)) : undefined;
    return { format: "Touchstone", kind: "near", blocks: [readTouchstone(own, placement)] };
  }
  for (const [format, kind, matches, read] of TEXT_FORMATS) {
    if (!matches(head)) continue;
    const blocks = read(own);
    return { format, kind: blocks[0]?.coordinates === "cartesian" ? "near" : kind, blocks };
  }
  return textContent(own, unitName(file), context);
}

/**
 * Files that together are one scan. Beside Touchstone files a table lists positions; beside XML, .dat files are its data.
 * A reader's error that names no file is given the name of the one being read.
 */
async function readSeveral(files: readonly string[], source: Source, context: Context): Promise<Content> {
  const list = files.some((file) => TOUCHSTONE_NAME.test(file)) ? files.find(isPositionList) : undefined;
  const placements = list ? readPositionList(textSource({ ...source, file: list }, context.bytesOf(list))) : undefined;
  const xml = files.some((file) => /\.xml$/i.test(file));
  const parts: FileContent[] = [];
  let rows = 0;
  const ranks = new Map([...(placements?.keys() ?? [])].map((name, rank) => [name, rank]));
  const each = { ...context, placements, isOneOfSeveral: files.length > 1 };
  const own = files.filter((file) => file !== list && !(xml && /\.dat$/i.test(file)));
  for (const file of sort(own, (file) => ranks.get(basename(file)) ?? ranks.size)) {
    const part = await readFile({ ...source, file }, each).catch((error) => {
      throw blameFile(error, file);
    });
    parts.push(part);
    rows += "blocks" in part ? sum(part.blocks, ({ points }) => points.length / 3) : 0;
    if (rows > LIMITS.scanRows) throw tooManyRows(source.file);
  }
  return merged(parts, source, context);
}

/** The rows in some files and folders, each file recognised by its content. */
export function readContent(paths: readonly string[], source: Source, purpose: Purpose): Promise<Content> {
  const files = paths.flatMap((path) => (isFolder(path) ? filesOfScan(path) : [path]));
  return readSeveral(files, source, { ...purpose, bytesOf: readBytes });
}
