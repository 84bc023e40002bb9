const [TAB, RETURN, SPACE, QUOTE, PLUS, MINUS, ZERO, LOWER_E] = [...'\t\r "+-0e'].map((c) => c.charCodeAt(0));
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

export interface RowShape {
  /** Character codes. A space as the separator stands for any run of spaces and tabs. */
  readonly separator: number;
  readonly decimalMark: number;
  /** For each cell of a row, its place in the output row, or -1 to pass over it. */
  readonly slots: Int32Array;
}

/**
 * Reads the row `text[start..end)` into `values` from `base`, without making strings; an empty cell gives NaN. Returns
 * false for a row with anything unusual in it, which the caller then reads with care.
 */
export function readPlainRow(
  text: string,
  start: number,
  end: number,
  { separator, decimalMark, slots }: RowShape,
  values: Float64Array,
  base: number,
): boolean {
  const spaced = separator === SPACE;
  let at = start;
  let numbers = 0;
  for (let cell = 0; cell < slots.length; cell++) {
    let code = at < end ? text.charCodeAt(at) : -1;
    while (code === SPACE || (spaced && code === TAB)) code = ++at < end ? text.charCodeAt(at) : -1;
    if (at > end || (spaced && code < 0)) return false;
    const inQuotes = code === QUOTE;
    if (inQuotes) code = ++at < end ? text.charCodeAt(at) : -1;

    if (slots[cell] < 0) {
      const stop = inQuotes ? QUOTE : separator;
      while (code >= 0 && code !== stop && !(spaced && code === TAB)) code = ++at < end ? text.charCodeAt(at) : -1;
    } else {
      const first = at;
      const negative = code === MINUS;
      if (negative || code === PLUS) code = ++at < end ? text.charCodeAt(at) : -1;
      let mantissa = 0;
      let digits = 0;
      let point = -1;
      for (; ; code = ++at < end ? text.charCodeAt(at) : -1) {
        if (code >= ZERO && code <= ZERO + 9) {
          mantissa = mantissa * 10 + (code - ZERO);
          digits++;
        } else if (code === decimalMark && point < 0 && (inQuotes || code !== separator)) point = digits;
        else break;
      }
      let power = point < 0 ? 0 : point - digits;
      if (digits > 0 && (code | 0x20) === LOWER_E) {
        code = ++at < end ? text.charCodeAt(at) : -1;
        const sign = code === MINUS ? -1 : 1;
        if (code === MINUS || code === PLUS) code = ++at < end ? text.charCodeAt(at) : -1;
        if (code < ZERO || code > ZERO + 9) return false;
        let exponent = 0;
        for (; code >= ZERO && code <= ZERO + 9; code = ++at < end ? text.charCodeAt(at) : -1) {
          exponent = exponent * 10 + (code - ZERO);
        }
        power += sign * exponent;
      }
      let value = Number.NaN;
      if (digits > 0) {
        // One operation on two exact doubles rounds correctly. Past that range the runtime's parser is needed.
        if (mantissa < 2 ** 53 && power >= -22 && power <= 22) {
          value = power < 0 ? mantissa / POWERS[-power] : mantissa * POWERS[power];
          if (negative) value = -value;
        } else {
          value = Number(text.slice(first, at).replace(",", "."));
          if (!Number.isFinite(value)) return false;
        }
        numbers++;
      } else if (at > first) return false;
      values[base + slots[cell]] = value;
    }

    if (inQuotes) {
      if (code !== QUOTE) return false;
      code = ++at < end ? text.charCodeAt(at) : -1;
    }
    while (!spaced && code === SPACE) code = ++at < end ? text.charCodeAt(at) : -1;
    if (code >= 0 && code !== separator && !(spaced && code === TAB)) return false;
    at++;
  }
  for (; at < end; at++) {
    const code = text.charCodeAt(at);
    if (code !== separator && code !== SPACE && code !== TAB && code !== RETURN) return false;
  }
  return numbers > 0;
}
