import { basename, dirname, join } from "node:path";
import { sort } from "d3-array";
import { InputError } from "../../runtime/errors.js";
import { LIMITS } from "../../runtime/limits.js";
import { readBytes } from "../files.js";
import { decodeLines, tooManyRows } from "../lines.js";
import { isCut, readCut } from "../pattern/cut.js";
import { isFfd, readFfd } from "../pattern/ffd.js";
import { isFfe, readFfe } from "../pattern/ffe.js";
import { isFfs, readFfs } from "../pattern/ffs.js";
import type { Content, Samples, Source, TextSource } from "../samples/samples.js";
import { quoted } from "../text.js";
import { isFekoNearField, readFekoNearField } from "./feko.js";
import { dataFileName, filesOfScan, inNameOrder, isFolder, isPositionList, mayBeScan } from "./folder.js";
import { isFld, readFld } from "./hfss-fld.js";
import { isNfd, readNfd } from "./hfss-nfd.js";
import { isNec, readNec } from "./nec.js";
import { positionOf, readPositionList, readTouchstonePoint } from "./point-files.js";
import { hasPositionColumns, type Purpose, tableContent } from "./table-content.js";
import type { Placement } from "./table-reader.js";
import { isTouchstone, TOUCHSTONE_NAME } from "./touchstone.js";

/** Formats that their first lines give away. Any other text is read as a table. */
const TEXT_FORMATS: readonly [string, Content["kind"], (head: string) => boolean, (source: TextSource) => Samples[]][] =
  [
    ["HFSS .fld", "near", isFld, readFld],
    ["HFSS .nfd", "near", isNfd, readNfd],
    ["FEKO near field", "near", isFekoNearField, readFekoNearField],
    ["NEC2 output", "near", isNec, readNec],
    ["FEKO .ffe", "far", isFfe, readFfe],
    ["CST .ffs", "far", isFfs, readFfs],
    ["HFSS .ffd", "far", isFfd, readFfd],
    ["TICRA .cut", "angles", isCut, readCut],
  ];
const HEAD_LENGTH = 8192;
const LARGEST_ARCHIVE = 256 * 2 ** 20;

/** Where files come from, the disk or an archive, and why they are read. */
interface Context extends Purpose {
  readonly bytesOf: (file: string) => Buffer;
  readonly inArchive?: boolean;
  readonly listed?: ReadonlyMap<string, Required<Placement>>;
}

function textSource(source: Source, bytes: Buffer): TextSource {
  return { ...source, text: decodeLines(bytes, source.file) };
}

function merged(contents: readonly Content[], file: string): Content {
  if (contents.length === 0)
    throw new InputError("there is no scan in it", "Check that this is the right path.", { file });
  const format = [...new Set(contents.map((content) => content.format))].join(", ");
  const kind = contents.find((content) => content.kind !== "near")?.kind ?? "near";
  return { format, kind, blocks: contents.flatMap(({ blocks }) => blocks) };
}

/** Every sheet that holds a scan. If none does, the first one's complaint stands. */
async function readWorkbook(members: ReadonlyMap<string, Buffer>, source: Source, context: Context): Promise<Content> {
  const { readSheets } = await import("./xlsx.js");
  const sheets = (await readSheets(members, source.file)).filter(({ text }) => /\S/.test(text));
  const sources = sheets.map(({ name, text }) => ({
    ...source,
    text,
    file: sheets.length > 1 ? `${source.file}, sheet ${quoted(name)}` : source.file,
  }));
  const scans = sources.filter(hasPositionColumns);
  if (scans.length > 0 && scans.length < sheets.length) {
    const names = sheets.filter((_, i) => !scans.includes(sources[i])).map(({ name }) => quoted(name));
    source.warn(`sheets without rows of positions were left out: ${names.slice(0, 6).join(", ")}`);
  }
  const contents = (scans.length > 0 ? scans : sources.slice(0, 1)).map((sheet) => tableContent(sheet, context));
  return { ...merged(contents, source.file), format: "Excel workbook" };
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

async function readFile(source: Source, context: Context): Promise<Content> {
  const { file } = source;
  const bytes = context.bytesOf(file);
  const signature = bytes.toString("latin1", 0, 4);
  if (signature === "\x89HDF") return (await import("./openems.js")).readOpenEms(bytes, source);
  if (signature === "PK\x03\x04" && !context.inArchive) return readArchive(bytes, source, context);
  if (signature === "\xd0\xcf\x11\xe0") {
    throw new InputError("this is an old or encrypted Excel workbook", "Save it as plain .xlsx or as CSV.", { file });
  }
  const own = textSource(source, bytes);
  const head = own.text.slice(0, HEAD_LENGTH);
  if (/^\s*</.test(head)) {
    if (!/<(\w+:)?EmissionScan/i.test(head)) {
      throw new InputError("this XML is not an IEC 61967-1-1 emission scan", "Export the scan as CSV.", { file });
    }
    const open = (name: string): TextSource => {
      const data = join(dirname(file), dataFileName(name));
      return textSource({ ...source, file: data }, context.bytesOf(data));
    };
    return { format: "IEC 61967-1-1 XML", kind: "near", blocks: (await import("./iec-xml.js")).readIecXml(own, open) };
  }
  if (isTouchstone(head, file)) {
    const placement = context.among ? (context.listed?.get(basename(file)) ?? positionOf(own)) : undefined;
    return { format: "Touchstone", kind: "near", blocks: [readTouchstonePoint(own, placement)] };
  }
  for (const [format, kind, matches, read] of TEXT_FORMATS)
    if (matches(head)) return { format, kind, blocks: read(own) };
  return tableContent(own, context);
}

/** Files that together are one scan. Beside Touchstone files a table lists positions; beside XML, .dat files are its data. */
async function readSeveral(files: readonly string[], source: Source, context: Context): Promise<Content> {
  const list = files.some((file) => TOUCHSTONE_NAME.test(file)) ? files.find(isPositionList) : undefined;
  const listed = list ? readPositionList(textSource({ ...source, file: list }, context.bytesOf(list))) : undefined;
  const xml = files.some((file) => /\.xml$/i.test(file));
  const contents: Content[] = [];
  let rows = 0;
  const ranks = new Map([...(listed?.keys() ?? [])].map((name, rank) => [name, rank]));
  const own = files.filter((file) => file !== list && !(xml && /\.dat$/i.test(file)));
  for (const file of sort(own, (file) => ranks.get(basename(file)) ?? ranks.size)) {
    contents.push(await readFile({ ...source, file }, { ...context, listed, among: files.length > 1 }));
    for (const { points } of contents[contents.length - 1].blocks) rows += points.length / 3;
    if (rows > LIMITS.scanRows) throw tooManyRows(source.file);
  }
  return merged(contents, source.file);
}

/** The rows in some files and folders, each file recognised by its content. */
export function readContent(paths: readonly string[], source: Source, purpose: Purpose = {}): Promise<Content> {
  const files = paths.flatMap((path) => (isFolder(path) ? filesOfScan(path) : [path]));
  return readSeveral(files, source, { ...purpose, bytesOf: readBytes });
}
