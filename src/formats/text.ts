import { constants, isAscii, isUtf8 } from "node:buffer";
import { InputError } from "../runtime/errors.js";
import { quoted } from "../runtime/words.js";

/** What Windows-1252 has at 0x80 to 0x9f. Node's decoder for it gives Latin-1 there. */
const WINDOWS_1252 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";

/** UTF-16 shows itself by its byte-order mark, or by the zero byte of each ASCII character. */
function utf16Order(bytes: Uint8Array): "le" | "be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "be";
  const pairs = Math.min(bytes.length >> 1, 256);
  const zeros = [0, 0];
  for (let i = 0; i < 2 * pairs; i++) if (bytes[i] === 0) zeros[i & 1]++;
  if (zeros[1] > pairs / 2 && zeros[0] <= pairs / 16) return "le";
  return zeros[0] > pairs / 2 && zeros[1] <= pairs / 16 ? "be" : undefined;
}

function decode(buffer: Buffer): string {
  const order = utf16Order(buffer);
  if (order) {
    const whole = buffer.subarray(0, buffer.length & ~1);
    return (order === "le" ? whole : Buffer.from(whole).swap16()).toString("utf16le");
  }
  const body = buffer[0] === 0xef && buffer[1] === 0xbb && buffer[2] === 0xbf ? buffer.subarray(3) : buffer;
  if (isAscii(body)) return body.toString("latin1");
  if (isUtf8(body)) return body.toString("utf8");
  return body.toString("latin1").replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]);
}

/** Text from UTF-8, UTF-16 or Windows-1252, without a byte-order mark. Lines end in LF or CRLF, never a bare CR. */
export function decodeText(bytes: Uint8Array, file: string): string {
  if (bytes.length > constants.MAX_STRING_LENGTH) {
    throw new InputError("the file is too long to read as text", "Split it.", { file });
  }
  let text = decode(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  if (text.startsWith("\ufeff")) text = text.slice(1);
  // DOS programs end a file with Ctrl-Z.
  if (text.endsWith("\x1a")) text = text.slice(0, -1);
  if (text.includes("\0")) {
    const location = { file, place: `line ${lineAt(text, text.indexOf("\0"))}` };
    throw new InputError("the file holds binary data where text was expected", "Export it again as text.", location);
  }
  return text.includes("\n") ? text : text.replaceAll("\r", "\n");
}

/** A warning about text that had to be read in a legacy code page, of which only one can be guessed. */
export function codePageWarning(bytes: Uint8Array, file: string): string | undefined {
  if (utf16Order(bytes) || isUtf8(bytes)) return undefined;
  const text = decodeText(bytes, file);
  const at = text.search(/\P{ASCII}/u);
  const word = text
    .slice(Math.max(0, at - 12), at + 24)
    .split(/["\r\n]/)
    .find((piece) => /\P{ASCII}/u.test(piece));
  return `The file is not UTF-8, so it was read as Windows-1252. If ${quoted(word ?? "")} on line ${lineAt(text, at)} is garbled, save it as UTF-8.`;
}

/** The number, from 1, of the line that holds an offset. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let i = text.indexOf("\n"); i >= 0 && i < offset; i = text.indexOf("\n", i + 1)) line++;
  return line;
}

/** The offset of the quote that closes the string opening at `start`, or the text's length. */
export function stringEnd(text: string, start: number): number {
  let i = start + 1;
  while (i < text.length && text[i] !== '"') i += text[i] === "\\" ? 2 : 1;
  return Math.min(i, text.length);
}
