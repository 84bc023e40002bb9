import type { Measurement, Result } from "./process.js";

const COLUMNS = ["work", "target", "nearscope", "error", "peer", "peer's error", "peer ÷ ours", "met"];

function duration(seconds: number): string {
  return seconds < 1 ? `${Number((1000 * seconds).toPrecision(3))} ms` : `${Number(seconds.toPrecision(3))} s`;
}

function cells(measured: Measurement | string = ""): string[] {
  if (typeof measured === "string") return [measured, ""];
  const { seconds, peakBytes, error = "" } = measured;
  return [duration(seconds) + (peakBytes ? `, ${Math.round(peakBytes / 1e6)} MB` : ""), error];
}

function line(texts: readonly string[]): string {
  return `| ${texts.join(" | ")} |`;
}

export const HEADER = [line(COLUMNS), line(COLUMNS.map(() => "---"))].join("\n");

export function resultLine({ work, target, ours, peer, met }: Result): string {
  const ratio = typeof peer === "object" ? (peer.seconds / ours.seconds).toFixed(2) : "";
  return line([work, target, ...cells(ours), ...cells(peer), ratio, met === undefined ? "" : met ? "yes" : "**no**"]);
}

export function noteLine(name: string, note: string): string {
  return line([name, note, ...COLUMNS.slice(2).map(() => "")]);
}
