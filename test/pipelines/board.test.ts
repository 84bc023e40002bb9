import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { Resvg } from "@resvg/resvg-js";
import { expect, it } from "vitest";
import { convertBoard } from "../../pipelines/board.js";
import { readBoard } from "../../src/formats/board/read.js";
import { writeBoard } from "../../src/formats/board/write.js";
import { folderWith, mm, plainBoard } from "../support/boards.js";
import { gerberFiles } from "../support/gerber.js";

it("writes the geometry of Gerbers with no other option, and asks for the substrate", async () => {
  const folder = folderWith(gerberFiles(plainBoard(), { offset: [0, 0] }));
  const args = ["board", folder, "--out", `${folder}/board.json`, "--port", "0,9,0,11"];
  const { status, stderr } = spawnSync(process.execPath, ["--import", "tsx", "cli/main.ts", ...args], {
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/vias: 3.*\nwarning: .*--thickness and --permittivity/)]);
  expect(JSON.parse(readFileSync(`${folder}/board.json`, "utf8"))).toMatchObject({
    thickness: null,
    permittivity: null,
  });
  const board = await readBoard(`${folder}/board.json`, { thicknessMm: 1.5, permittivity: 4.3 });
  expect(board).toMatchObject({ vias: plainBoard().vias, ports: [{ from: mm(0, 9), to: mm(0, 11) }] });
});

it("draws a page and a picture in which names stay text", async () => {
  const folder = folderWith({});
  const [via] = plainBoard().vias;
  writeBoard(`${folder}/b.json`, plainBoard({ name: "<script>a</script>", vias: [{ ...via, id: '"><img src=x>' }] }));
  for (const name of ["b.html", "b.svg"]) {
    await convertBoard(`${folder}/b.json`, { draw: `${folder}/${name}` });
    const text = readFileSync(`${folder}/${name}`, "utf8");
    expect(text).toContain("&quot;&gt;&lt;img src=x&gt;: 1 mm at (10, 4)");
    expect(text).not.toMatch(/<img|<script>a/);
  }
  const { pixels, width } = new Resvg(readFileSync(`${folder}/b.svg`), { font: { loadSystemFonts: false } }).render();
  const middleOfTopFace = 4 * (270 * width + 480);
  expect(pixels.subarray(middleOfTopFace, middleOfTopFace + 3).toString("hex")).toBe("e3b27f");
});

it("names the vias in the drawing, and the driven port", async () => {
  const folder = folderWith({});
  const ports = [
    { from: mm(40, 11), to: mm(40, 9) },
    { from: mm(0, 9), to: mm(0, 11) },
  ];
  writeBoard(`${folder}/b.json`, plainBoard({ ports }));
  await convertBoard(`${folder}/b.json`, { draw: `${folder}/b.svg` });
  const texts = [
    ...readFileSync(`${folder}/b.svg`, "utf8").matchAll(/<text x="([\d.]+)"[^>]*>((?:V|port)[^<]*)/g),
  ].slice(0, 5);
  const leftToRight = texts.sort((a, b) => Number(a[1]) - Number(b[1])).map(([, , text]) => text);
  expect(leftToRight).toEqual(["port 2", "V1", "V2", "V3", "port 1, driven"]);
});

it("writes nothing over an input, or when an option is wrong", async () => {
  const files = gerberFiles(plainBoard());
  const folder = folderWith(files);
  await expect(convertBoard(folder, { out: `${folder}/board-PTH.drl` })).rejects.toThrow("overwrite an input");
  await expect(convertBoard(folder, { out: `${folder}/b.json`, draw: `${folder}/b.pdf` })).rejects.toThrow(".svg");
  await expect(convertBoard(folder, { out: `${folder}/b.json`, thicknessMm: -1 })).rejects.toThrow("thicknessMm");
  expect(readdirSync(folder).sort()).toEqual(Object.keys(files).sort());
});
