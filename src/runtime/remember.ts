import { isDeepStrictEqual } from "node:util";

/**
 * A pure function that keeps its last result, for what one board after another asks for alike. Neither the arguments nor
 * the result may be changed afterwards.
 */
export function rememberLast<Arguments extends readonly unknown[], Result>(
  compute: (...given: Arguments) => Result,
): (...given: Arguments) => Result {
  let last: { readonly given: Arguments; readonly result: Result } | undefined;
  return (...given) => {
    if (!last || !isDeepStrictEqual(last.given, given)) last = { given, result: compute(...given) };
    return last.result;
  };
}
