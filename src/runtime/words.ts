/** "V1, V2 and 3 more" */
export function firstFew(names: readonly string[], most = 8): string {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
}

/** A piece of a user's file, quoted for a message: short, and free of characters that steer a terminal. */
export function quoted(text: string): string {
  return `"${text.slice(0, 40).replace(/\p{Cc}/gu, " ")}${text.length > 40 ? "…" : ""}"`;
}

/** "1 row" or "16,656 rows". */
export function counted(count: number, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${noun}${count === 1 ? "" : "s"}`;
}
