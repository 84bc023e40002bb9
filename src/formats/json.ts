import { InputError } from "../runtime/errors.js";
import { LIMITS } from "../runtime/limits.js";
import { quoted } from "../runtime/words.js";
import { lineAt, stringEnd } from "./text.js";

function refuseDeepNesting(text: string, file: string): void {
  for (let i = 0, depth = 0; i < text.length; i++) {
    const character = text[i];
    if (character === '"') i = stringEnd(text, i);
    else if (character === "]" || character === "}") depth--;
    else if ((character === "[" || character === "{") && ++depth > LIMITS.jsonDepth) {
      const problem = `the JSON is nested deeper than the limit of ${LIMITS.jsonDepth} levels`;
      throw new InputError(problem, "Check that this is the right file.", { file, place: `line ${lineAt(text, i)}` });
    }
  }
}

/** V8 gives no position for an unexpected token, so that is found as the shortest prefix which already has one. */
function errorOffset(text: string, message: string): number {
  const position = /at position (\d+)/.exec(message);
  if (position) return Number(position[1]);
  let [sound, faulty] = [0, text.length + 1];
  while (faulty - sound > 1) {
    const middle = (sound + faulty) >> 1;
    try {
      JSON.parse(text.slice(0, middle));
      sound = middle;
    } catch (error) {
      if (/^Unexpected token|is not valid JSON$/.test((error as Error).message)) faulty = middle;
      else sound = middle;
    }
  }
  return sound;
}

/** Parses JSON under the nesting limit, and names the line of a syntax error. */
export function parseJson(text: string, file: string): unknown {
  refuseDeepNesting(text, file);
  try {
    return JSON.parse(text);
  } catch (error) {
    if (text.trim() === "") throw new InputError("the file is empty", "Check that this is the right file.", { file });
    const offset = errorOffset(text, (error as Error).message);
    const location = { file, place: `line ${lineAt(text, offset)}` };
    if (offset >= text.trimEnd().length) {
      throw new InputError("the JSON ends too soon, so the file is truncated", "Save or copy it again.", location);
    }
    throw new InputError(
      `this is not valid JSON at ${quoted(text.slice(offset, offset + 20).split(/[\r\n]/)[0])}`,
      "Mend it: JSON needs straight double quotes and decimal points, and allows no comments or trailing commas.",
      location,
    );
  }
}
