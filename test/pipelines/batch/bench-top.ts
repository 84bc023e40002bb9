import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";

export const SOUND = [0.01, 0.02, 0.03, 0.04];
export const V2_BAD = [0.01, 0.9, 0.03, 0.04];

/** A scan for the fake diagnoser, with a score for each via. `noise` tells one measurement from another. */
export function scanText(scores, noise = 0) {
  const rows = scores.map((score, i) => `3e9,${8 * (i + 1)},10,-3,${score},${noise}\n`);
  return `frequency_hz,x_mm,y_mm,z_mm,hx_re,hx_im\n${rows.join("")}`;
}

export function boardText({ name = "strip", ids = ["V1", "V2", "V3", "V4"], permittivity = 4.3 } = {}) {
  const outline = [
    [0, 0],
    [40, 0],
    [40, 20],
    [0, 20],
  ];
  const layer = { pours: [outline], clearances: [] };
  const vias = ids.map((id, i) => ({ id, x: 8 * (i + 1), y: i === 1 ? 14 : 10, diameter: 2 }));
  const copper = { top: layer, bottom: layer };
  return JSON.stringify({ name, units: "mm", outline, thickness: 1.5, permittivity, loss_tangent: 0.01, copper, vias });
}

/** A temporary folder with board.json, and these scans in scans/. */
export function benchTop(scans = {}, board = {}) {
  const root = mkdtempSync(join(tmpdir(), "nearscope-batch-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const path = (...parts) => join(root, ...parts);
  let measured = 0;
  const put = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), Array.isArray(content) ? scanText(content, ++measured / 1e6) : content);
    return path(name);
  };
  mkdirSync(path("scans"));
  for (const [name, content] of Object.entries(scans)) put(`scans/${name}`, content);
  const options = { board: put("board.json", boardText(board)), out: path("out"), threads: 1 };
  const text = (name) => readFileSync(path(name), "utf8");
  return { path, put, text, json: (name) => JSON.parse(text(name)), scans: [path("scans")], options };
}
