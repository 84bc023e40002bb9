import { Unzip, UnzipInflate } from "fflate";
import { InputError } from "../runtime/errors.js";
import { expansionLimit, tooLarge } from "./files.js";

const MOST_MEMBERS = 50_000;
/** Deflate expands at most a thousandfold, so one piece can pass the limit by no more than 16 MiB. */
const PIECE = 2 ** 14;
const END_OF_DIRECTORY = Buffer.from("PK\x05\x06", "latin1");

/**
 * The files of a zip archive by name, read in memory. The limit holds for what actually comes out, whatever sizes the
 * archive states. Names are labels: nothing is written to disk.
 */
export function unzip(bytes: Buffer, file: string, most: number): Map<string, Buffer> {
  const limit = expansionLimit(bytes, most);
  const members = new Map<string, Buffer>();
  const damaged = new InputError("the archive is truncated, damaged or encrypted", "Save or copy it again.", { file });
  if (!bytes.subarray(-(2 ** 16 + 22)).includes(END_OF_DIRECTORY)) throw damaged;
  let [total, started, finished] = [0, 0, 0];
  const archive = new Unzip((member) => {
    if (++started > MOST_MEMBERS) {
      throw new InputError(`the archive holds more files than the limit of ${MOST_MEMBERS}`, "Split it.", { file });
    }
    if (total + (member.originalSize ?? 0) > limit) throw tooLarge(file, limit, "the decompressed content");
    const chunks: Uint8Array[] = [];
    member.ondata = (error, chunk, final) => {
      if (error) throw error;
      total += chunk.length;
      if (total > limit) throw tooLarge(file, limit, "the decompressed content");
      chunks.push(chunk);
      if (!final) return;
      finished++;
      if (!member.name.endsWith("/")) members.set(member.name.replaceAll("\\", "/"), Buffer.concat(chunks.splice(0)));
    };
    member.start();
  });
  archive.register(UnzipInflate);
  try {
    for (let at = 0; at < bytes.length; at += PIECE)
      archive.push(bytes.subarray(at, at + PIECE), at + PIECE >= bytes.length);
  } catch (error) {
    throw error instanceof InputError ? error : damaged;
  }
  if (finished < started) throw damaged;
  return members;
}
