import { existsSync } from "node:fs";
import { strToU8, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { findPorts } from "../../../src/board/feeds.js";
import { bounds } from "../../../src/board/polygon.js";
import { copperShare } from "../../../src/board/raster.js";
import { moveBoard } from "../../../src/board/transform.js";
import { type BoardReadOptions, importBoard, readBoard } from "../../../src/formats/board/read.js";
import { box, DESIGNS, folderWith, hasCopper, hole, mm, plainBoard } from "../../support/boards.js";
import { DEFAULT_OFFSET, gerberFiles, writeGerbers } from "../../support/gerber.js";

const read = async (files: Record<string, string | Uint8Array>, options?: BoardReadOptions) =>
  (await importBoard(folderWith(files), options)).board;
const kicad = (board = plainBoard()) => gerberFiles(board, { offset: [0, 0] });
const {
  "board-F_Cu.gbr": TOP,
  "board-B_Cu.gbr": BOTTOM,
  "board-Edge_Cuts.gbr": EDGE,
  "board-PTH.drl": DRILL,
} = kicad();
const unmarked = (text: string) => text.replace(/%TF.*\n/, "");

describe.each(["kicad", "altium"] as const)("drawn as %s would", (style) => {
  it.each(DESIGNS)("%s comes back with the same vias, copper and ports", async (design) => {
    const [original, folder] = [await readBoard(`datasets/boards/${design}`), folderWith({})];
    writeGerbers(original, folder, { style });
    const board = moveBoard((await importBoard(folder)).board, [-DEFAULT_OFFSET[0], -DEFAULT_OFFSET[1]]);
    const places = ({ vias }: typeof board) =>
      vias.map(({ x, y, diameter }) => `${[x, y, diameter].map((v) => Math.round(v * 1e6))}`).sort();
    expect(places(board)).toEqual(places(original));
    expect(board.warnings).toEqual([]);
    expect(findPorts(board)).toHaveLength(original.ports.length);
    const grid = { x0: -0.002, y0: -0.002, step: 0.001, columns: 90, rows: 66 };
    for (const face of ["top", "bottom"] as const) {
      const [ours, theirs] = [board, original].map((each) => copperShare(each, face, grid));
      expect(Math.max(...ours.map((share, i) => Math.abs(share - theirs[i])))).toBeLessThan(0.005);
    }
  });

  it("keeps vias, screw holes and unplated holes apart", async () => {
    const others = { unplatedHoles: [hole(3, 15, 2)], componentHoles: [hole(36, 5, 3.2)] };
    const files = gerberFiles(plainBoard(others), { style });
    const board = await read(files);
    expect([board.vias, board.unplatedHoles, board.componentHoles].map((holes) => holes?.length)).toEqual([3, 1, 1]);
    expect(board.warnings).toEqual([expect.stringMatching(/1 plated hole apart.*`maxViaDiameterMm`/)]);
    expect((await read(files, { maxViaDiameterMm: 4 })).vias).toHaveLength(4);
  });
});

describe("layers", () => {
  it.each([
    ["a-F.Cu.gbr", "a-B.Cu.gbr", "a-Edge.Cuts.gbr", "a-F.Mask.gbr"],
    ["a.GTL", "a.GBL", "a.GKO", "a.GTS"],
    ["a.cmp", "a.sol", "a.dim", "a.stc"],
    ["CAM/copper_top.gbr", "CAM/copper_bottom.gbr", "CAM/profile.gbr", "CAM/soldermask_top.gbr"],
    ["a.toplayer.ger", "a.bottomlayer.ger", "a.boardoutline.ger", "a.topsoldermask.ger"],
    ["EtchLayerTop.gdo", "EtchLayerBottom.gdo", "BoardOutline.gdo", "SoldermaskTop.gdo"],
    ["art001.pho", "art002.pho", "outline.pho", "sm001.pho"],
    ["Layer 1.gbr", "Layer 2.gbr", "Mechanical 1.gbr", "Top Solder.gbr"],
    ["mask-top_L1_TOP.gbr", "mask-top_L2_BOT.gbr", "mask-top_Profile.gbr", "mask-top_Pads_Top.gbr"],
    ["a Top Copper.TXT", "a Bottom Copper.TXT", "a Board Edge.TXT", "a Top Solder Resist.TXT"],
    ["component.gbr", "solder.gbr", "contour.gbr", "soldermask.gbr"],
    ["Gerber_TopLayer.GTL", "Gerber_BottomLayer.GBL", "Gerber_BoardOutlineLayer.GKO", "Gerber_DocumentLayer.GDL"],
    ["TOP.art", "BOTTOM.art", "OUTLINE.art", "SILK_TOP.art"],
  ])("are recognised by names like %s", async (top, bottom, outline, mask) => {
    const files = {
      [top]: unmarked(TOP),
      [bottom]: unmarked(BOTTOM),
      [outline]: unmarked(EDGE),
      [mask]: unmarked(TOP),
    };
    const { sources } = await importBoard(folderWith({ ...files, "drills/a.txt": DRILL, "notes.txt": "Use FR-4." }));
    expect(Object.fromEntries(sources)).toEqual({
      "top copper": top,
      "bottom copper": bottom,
      outline,
      drills: "drills/a.txt",
    });
  });

  it("are recognised by attribute before name, and inner ones are listed", async () => {
    const files = { "a.gbl": TOP, "a.gtl": BOTTOM, b: TOP.replace("L1,Top", "L2,Inr"), c: EDGE, d: DRILL };
    const { sources, board } = await importBoard(folderWith(files));
    expect(sources).toContainEqual(["top copper", "a.gbl"]);
    expect(sources).toContainEqual(["other copper", "b"]);
    expect(board.warnings).toEqual([expect.stringContaining('between the outer layers, "a.gbl" and "a.gtl"')]);
  });

  it("must be named when they are unknown or ambiguous", async () => {
    const files = { "one.gbr": unmarked(TOP), "two.gbr": unmarked(BOTTOM), "a.drl": DRILL };
    await expect(read(files)).rejects.toThrow('Give `top` and `bottom` one of "one.gbr", "two.gbr"');
    await expect(read(files, { top: "three.gbr" })).rejects.toThrow('top: no file of that kind is named "three.gbr"');
    expect((await read(files, { top: "ONE.gbr", bottom: "two.gbr" })).vias).toHaveLength(3);
    await expect(read({ ...kicad(), "old/top.gbr": TOP })).rejects.toThrow(/several files could be the top.*`top`/);
  });

  it("may be negative", async () => {
    const negative = kicad(
      plainBoard({ copper: { ...plainBoard().copper, top: { pours: [box(5, 5, 8, 8)], clearances: [] } } }),
    );
    const board = await read({ ...negative, "board-F_Cu.gbr": `%IPNEG*%\n${negative["board-F_Cu.gbr"]}` });
    expect([6, 20, 45].map((x) => hasCopper(board, "top", x, 6))).toEqual([false, true, false]);
  });
});

describe("the outline", () => {
  const lines = (...corners: Parameters<typeof box>) =>
    kicad(plainBoard({ outline: box(...corners) }))["board-Edge_Cuts.gbr"];
  const both = (a: string, b: string) => a.replace("M02*", b.slice(b.indexOf("D10*")));

  it("is not the drawing's frame, and its windows are bare", async () => {
    const board = await read({
      ...kicad(),
      "board-Edge_Cuts.gbr": both(both(EDGE, lines(-50, -50, 99, 99)), lines(20, 8, 24, 12)),
    });
    expect(bounds(board.outline)).toEqual({ min: mm(0, 0), max: mm(40, 20) });
    expect([22, 26].map((x) => hasCopper(board, "bottom", x, 10))).toEqual([false, true]);
  });

  it("is the rectangle round the copper when there is none, with a warning", async () => {
    const board = await read({ top: TOP, bottom: BOTTOM, drill: DRILL, "a.gm1": unmarked(lines(1, 1, 3, 3)) });
    expect(bounds(board.outline)).toEqual({ min: mm(0, 0), max: mm(40, 20) });
    expect(board.warnings).toEqual([expect.stringContaining("No outline was found")]);
  });
});

describe("holes", () => {
  it("keep their ids whatever the order of the drill file, and count once", async () => {
    const reversed = kicad(plainBoard({ vias: plainBoard().vias.toReversed() }));
    expect((await read({ ...reversed, "again.drl": DRILL })).vias).toEqual(plainBoard().vias);
  });

  it("of unstated plating are unplated where they have no copper", async () => {
    const layer = { pours: [box(0, 0, 40, 20)], clearances: [box(1, 13, 5, 17)] };
    const { "board-PTH.drl": mixed, ...rest } = kicad(
      plainBoard({ copper: { top: layer, bottom: layer }, componentHoles: [hole(3, 15, 2)] }),
    );
    expect((await read({ ...rest, "board.drl": mixed })).unplatedHoles).toEqual([hole(3, 15, 2)]);
  });

  it("may come from Gerber drill files, which say which are blind or buried", async () => {
    const drills = (span: string, x: number) =>
      `%TF.FileFunction,Plated,${span}*%\n%FSLAX23Y23*%%MOMM*%%ADD10C,0.3*%D10*X${x}000Y5000D03*M02*`;
    const files = { a: drills("1,4,PTH", 1), b: drills("1,2,Blind", 2), c: drills("2,3,Buried", 3) };
    const board = await read({ top: TOP, bottom: BOTTOM.replace("L2", "L4"), edge: EDGE, ...files });
    expect(board.vias.map(({ x }) => x)).toEqual([0.001, 0.002]);
    expect(board.warnings?.join()).toMatch(/Left out 1 blind or buried via.*Listed 1 blind via/);
  });

  it("follow the options", async () => {
    const files = {
      top: TOP,
      bottom: BOTTOM,
      a: "M48\n;FILE_FORMAT=3:3\nMETRIC,TZ\nT1C1.\n%\nT1\nX1000Y1000\nM30",
      b: DRILL,
    };
    const board = await read(files, { drills: ["a"], unplatedDrills: ["b"], drillFormat: "4:2" });
    expect([board.vias, board.unplatedHoles.length]).toEqual([[{ id: "V1", ...hole(10, 10, 1) }], 3]);
  });

  it("are refused when they miss the board, or are absent", async () => {
    const elsewhere = gerberFiles(plainBoard())["board-PTH.drl"].replace("X-20.5", "X-21.5");
    await expect(read({ ...kicad(), "board-PTH.drl": elsewhere })).rejects.toThrow(
      /3 of 3 holes lie outside.*same origin/,
    );
    await expect(read({ top: TOP, bottom: BOTTOM })).rejects.toThrow("there is no drill file");
  });
});

it("takes the substrate from a job file, and otherwise asks for it", async () => {
  const core = { Type: "Dielectric", Thickness: 0.508, DielectricConstant: "3.55", LossTangent: 0.0027 };
  const job = JSON.stringify({
    GeneralSpecs: { BoardThickness: 0.6 },
    MaterialStackup: [{ Type: "Copper", Thickness: 0.035 }, core],
  });
  const board = await readBoard(folderWith({ ...kicad(), "board-job.gbrjob": job }));
  expect(board).toMatchObject({ thickness: 0.000508, permittivity: 3.55, lossTangent: 0.0027 });
  await expect(readBoard(folderWith(kicad()))).rejects.toThrow("Give `thicknessMm` and `permittivity`.");
});

it("names the file and line of a fault, and refuses a lone Gerber file", async () => {
  const folder = folderWith({ ...kicad(), "board-F_Cu.gbr": TOP.replace("G01*", "%LS2*%") });
  await expect(importBoard(folder)).rejects.toThrow(/board-F_Cu\.gbr, line 4: /);
  await expect(importBoard(`${folder}/board-B_Cu.gbr`)).rejects.toThrow("Give the folder or zip");
});

it("does not take an empty copper file for a bare face", async () => {
  await expect(read({ ...kicad(), "board-F_Cu.gbr": "" })).rejects.toThrow(/board-F_Cu\.gbr, line 1: .*truncated/);
});

it("reads files with a byte-order mark, CRLF, UTF-16 or padding", async () => {
  const files = {
    top: `\ufeff${TOP.replaceAll("\n", "\r\n")}`,
    bottom: `${BOTTOM}\0\0\0`,
    edge: EDGE,
    drill: Buffer.from(`\ufeff${DRILL}`, "utf16le"),
  };
  expect({ ...(await read(files)), name: "" }).toEqual({ ...(await read(kicad())), name: "" });
});

it("reads a zip as it reads a folder, and refuses a damaged one", async () => {
  const members = Object.entries(kicad()).map(([name, text]) => [`fab/${name}`, strToU8(text)]);
  const zip = zipSync({ ...Object.fromEntries(members), "__MACOSX/fab/._top.gbr": strToU8(TOP) });
  const folder = folderWith({ "rev-b.zip": zip, "cut.zip": zip.subarray(0, 500) });
  expect((await importBoard(`${folder}/rev-b.zip`)).board).toEqual({ ...(await read(kicad())), name: "rev-b" });
  await expect(importBoard(`${folder}/cut.zip`)).rejects.toThrow(/cut\.zip: .*truncated/);
});

const REAL = "../shared/outside/gerber-cpw-viafence";

it.skipIf(!existsSync(REAL))(
  "reads the real KiCad 4 Gerbers: 120 holes of 0.3 and 0.4 mm, all on the board",
  async () => {
    const { board } = await importBoard(REAL);
    expect(board.vias).toHaveLength(120);
    expect(board.warnings?.[0]).toMatch(/guide between "cpw_test-F.Cu.gbr" and "cpw_test-In2.Cu.gbr"/);
    expect(new Set(board.vias.map(({ diameter }) => diameter))).toEqual(new Set([0.0003, 0.0004]));
    expect(bounds(board.outline)).toEqual({ min: mm(114.5, -97.5), max: mm(164, -82.5) });
    expect(findPorts(board)).toHaveLength(2);
  },
);
