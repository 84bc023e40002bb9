import { closeSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { InputError } from "../../../runtime/errors.js";
import { budget } from "../../errors.js";
import { readBytes, tooLarge, withFile } from "../../files.js";
import { decodeText } from "../../text.js";
import { BOARD_LIMITS } from "./schema.js";

export type CadKind = "gerber" | "excellon" | "kicad" | "job" | "pairs" | "empty";

export interface CadFile {
  readonly kind: CadKind;
  /** Within the folder or archive, with forward slashes. */
  readonly name: string;
  /** For messages. */
  readonly path: string;
  readonly text: string;
}

const HEAD_BYTES = 2 ** 16;
const DEEPEST_FOLDER = 3;
/** Backups, and what macOS and version control leave behind. */
const SKIPPED = /(^|\/)(\.[^/]|__MACOSX|_autosave|node_modules)|-backups(\/|$)|(-bak|\.bak|~)$/;
const NEVER_CAD = /\.(csv|gz|zip|png|jpe?g|pdf|html?|md|xlsx?|step|stp|wrl|pcbdoc|schdoc|rep|drr|rpt|log|gpi|dri)$/i;

/** What the start of a file says that it is. A file named as copper counts as Gerber, so that damage to it is reported. */
export function cadKind(bytes: Uint8Array, name: string): CadKind | undefined {
  if (/(\.g[tb]l|[fb][._]cu\.gbr)$/i.test(name)) return "gerber";
  if (bytes.length === 0 && /\.(drl|xln|exc|ncd|cnc|tap|tx[t\d]|gbr|gp?\d+|gbrjob)$/i.test(name)) return "empty";
  // Dropping zero bytes lets UTF-16 be recognised too.
  const head = Buffer.from(bytes.subarray(0, HEAD_BYTES)).toString("latin1").replaceAll("\0", "");
  if (/^[^\w{]*\(kicad_pcb\b/.test(head.slice(0, 200))) return "kicad";
  if (/^[^\w[]*\{/.test(head.slice(0, 200))) return head.includes('"GeneralSpecs"') ? "job" : undefined;
  if (/LayersSetName=.*DrillFile=/i.test(head.slice(0, 2000))) return "pairs";
  if (/[%*]\s?FS[LTD]?[AI]?\w{0,8}X\d\d|%MO(MM|IN)\*|%ADD\d/.test(head)) return "gerber";
  const hasTools = /^[ \t]*T\d+([A-Z;][^\n]*)?\s*?$/im.test(head);
  const hasHoles = /^[ \t]*(T\d+)?X[+-]?[\d.]+ ?Y[+-]?[\d.]+[ \t\r]*$/im.test(head);
  return /^\W{0,8}M48\b|^;.*Holesize \d+\. =/im.test(head) || (hasTools && hasHoles) ? "excellon" : undefined;
}

export function isZip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 8;
}

function tooMany(file: string): InputError {
  return new InputError(`it holds over ${BOARD_LIMITS.files} files`, "Give just the board's own files.", { file });
}

/** Returns a function that decodes the files of a folder or archive, until together they exceed the limit. */
function decoderFor(bundle: string): (bytes: Buffer, path: string) => string {
  const spend = budget(BOARD_LIMITS.cadBytes, () => tooLarge(bundle, BOARD_LIMITS.cadBytes, "the CAD data"));
  return (bytes, path) => {
    spend(bytes.length);
    // Old CAM programs pad a file to a whole block with zero bytes. A UTF-16 file ends in one of its own.
    const end = bytes.findLastIndex((byte) => byte !== 0) + 1;
    return decodeText(bytes.indexOf(0) >= end ? bytes.subarray(0, end) : bytes, path);
  };
}

function headOf(path: string): Uint8Array {
  const descriptor = openSync(path, "r");
  try {
    const head = Buffer.alloc(HEAD_BYTES);
    return head.subarray(0, readSync(descriptor, head));
  } finally {
    closeSync(descriptor);
  }
}

/** The names in a folder and its subfolders, sorted. Links to folders are not followed. */
function namesIn(root: string): string[] {
  const names: string[] = [];
  const visit = (prefix: string, depth: number): void => {
    const folder = join(root, prefix);
    for (const entry of withFile(folder, () => readdirSync(folder, { withFileTypes: true }))) {
      const name = prefix + entry.name;
      if (SKIPPED.test(name) || (NEVER_CAD.test(name) && !entry.isDirectory())) continue;
      if (names.push(name) > BOARD_LIMITS.files) throw tooMany(root);
      if (entry.isDirectory() && depth < DEEPEST_FOLDER) visit(`${name}/`, depth + 1);
    }
  };
  visit("", 0);
  return names.sort();
}

/** The CAD files of a folder, recognised by their content. */
export function cadFilesInFolder(root: string): CadFile[] {
  const decode = decoderFor(root);
  return namesIn(root).flatMap((name) => {
    const path = join(root, name);
    const kind = withFile(
      path,
      () => statSync(path, { throwIfNoEntry: false })?.isFile() && cadKind(headOf(path), name),
    );
    return kind ? [{ kind, name, path, text: decode(readBytes(path, BOARD_LIMITS.cadBytes), path) }] : [];
  });
}

/** The CAD files of an archive, unpacked in memory. No name in it is ever used as a path. */
export async function cadFilesInZip(bytes: Buffer, file: string): Promise<CadFile[]> {
  const members = (await import("../../zip.js")).unzip(bytes, file, BOARD_LIMITS.archiveBytes);
  if (members.size > BOARD_LIMITS.files) throw tooMany(file);
  const decode = decoderFor(file);
  return [...members]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .flatMap(([name, content]) => {
      const kind = !SKIPPED.test(name) && !NEVER_CAD.test(name) && cadKind(content, name);
      const path = `${file}/${name.replace(/\p{Cc}/gu, " ")}`;
      return kind ? [{ kind, name, path, text: decode(content, path) }] : [];
    });
}

/** A file's or folder's name less its extension. */
export function stemOf(path: string): string {
  return basename(path).replace(/(\.(json|zip|kicad_pcb))?(\.gz)?$/i, "");
}
