// Whole fabrication packages, each with a trap that real ones have. Lengths are in mm, on a board of 40 by 20.
import { describe, expect, it } from "vitest";
import { bounds } from "../../../src/board/polygon.js";
import { importBoard } from "../../../src/formats/board/read.js";
import { folderWith, hasCopper, mm } from "../../support/boards.js";

const at = ([x, y]) => `X${Math.round(x * 1e4)}Y${Math.round(y * 1e4)}`;
const path = (...points) => points.map((point, i) => `${at(point)}D0${i === 0 ? 2 : 1}*`).join("\n");
const frame = (x0, y0, x1, y1) => path([x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]);
const region = (...corners) => `G36*${frame(...corners)}G37*`;
const flashes = (points, code = 11) => `D${code}*${points.map((point) => `${at(point)}D03*`).join("\n")}`;
const gerber = (body, head = "") => `${head}\n%FSLAX34Y34*%%MOMM*%%ADD10C,0.1*%%ADD11C,1*%G01*D10*\n${body}\nM02*\n`;
const x2 = (purpose) => `%TF.FileFunction,${purpose}*%`;
const excellon = (points, diameter = 0.5, head = "") =>
  `M48\n${head}\nMETRIC\nT1C${diameter}\n%\nT1\n${points.map(([x, y]) => `X${x.toFixed(3)}Y${y.toFixed(3)}`).join("\n")}\nM30\n`;
const row = (count, y, x0 = 4) => Array.from({ length: count }, (_, i) => [x0 + 2.5 * i, y]);

const WALLS = [...row(12, 5), ...row(11, 15)];
const PLANE = region(0, 0, 40, 20);
const PADDED = gerber(PLANE + flashes(WALLS));
const EDGE = gerber(frame(0, 0, 40, 20));
const TWO = { "b.gtl": PADDED, "b.gbl": PADDED, "b.gko": EDGE, "b.drl": excellon(WALLS) };
const FOUR = { ...TWO, "b.g1": PADDED, "b.g2": PADDED };
const FED = gerber(region(0, 9.5, 8, 10.5) + region(8, 4, 34, 16) + flashes(WALLS));

const imported = (files, options?) => importBoard(folderWith(files), options);
const read = async (files, options?) => (await imported(files, options)).board;
const places = (holes) => holes.map(({ x, y }) => [x, y].map((value) => Math.round(value * 1e5) / 100));
const faces = async (files, options?) => (await imported(files, options)).sources.slice(0, 2).map(([, name]) => name);

describe("a drill file's span", () => {
  const blind = row(3, 10);
  const pairs = "Layer Pairs Export File for PCB: b\nLayersSetName=x|DrillFile=b.tx1|DrillLayers=g2,gbl\n";

  it.each([
    ["its attribute", { "b2.drl": excellon(blind, 0.3, "; #@! TF.FileFunction,Plated,3,4,Blind") }],
    ["Altium's layer pairs", { "b.TX1": excellon(blind, 0.3), "b.LDP": pairs }],
    ["KiCad's name", { "b-in2-back.drl": excellon(blind, 0.3) }],
    ["Allegro's name", { "b-3-4.drl": excellon(blind, 0.3) }],
    ["EasyEDA's name", { "Drill_PTH_Inner2_to_Bottom.DRL": excellon(blind, 0.3) }],
    [
      "the pads alone",
      {
        "b.TX1": excellon(blind, 0.3),
        "b.g2": gerber(flashes([...WALLS, ...blind])),
        "b.gbl": gerber(flashes([...WALLS, ...blind])),
      },
    ],
  ])("is compared with the guide, given by %s", async (_, extra) => {
    const upper = await read({ ...FOUR, ...extra }, { bottom: "b.g1" });
    expect(places(upper.vias)).toEqual(WALLS);
    expect(upper.warnings).toContainEqual(expect.stringContaining("Left out 3 blind or buried vias"));
    expect((await read({ ...FOUR, ...extra }, { top: "b.g2" })).vias).toHaveLength(26);
  });

  it("may be buried, and join the two faces", async () => {
    const board = await read({ ...FOUR, "b-in1-in2.drl": excellon(blind) }, { top: "b.g1", bottom: "b.g2" });
    expect(board.vias).toHaveLength(26);
    expect(board.cover).toMatchObject({ top: { planes: ["b.gtl"] }, bottom: { planes: ["b.gbl"] } });
  });

  it("is that of stacked microvias together", async () => {
    const board = await read(
      { ...FOUR, "b-1-2.drl": excellon(blind), "b-2-3.drl": excellon(blind) },
      { bottom: "b.g2" },
    );
    expect([board.vias.length, board.warnings?.join()]).toEqual([26, expect.not.stringContaining("blind")]);
  });

  it("is asked for where Altium's layer pairs are missing", async () => {
    expect((await read({ ...FOUR, "b.TX1": excellon(blind) })).warnings?.join()).toContain(".LDP");
  });
});

it.each([
  ["b_4_3.drl", "; #@! TF.FileFunction,NonPlated,3,4,Blind\n; #@! TA.AperFunction,NonPlated,BackDrill"],
  ["b-BackDrill.txt", ""],
])("a back-drill in %s leaves the via a via", async (name, head) => {
  const board = await read({ ...FOUR, [name]: excellon(WALLS.slice(0, 6), 0.7, head) });
  expect([places(board.vias), board.vias[0].diameter, board.unplatedHoles]).toEqual([WALLS, 0.0005, []]);
  expect(board.warnings).toContainEqual(expect.stringContaining("6 back-drilled holes"));
});

describe("holes of footprints", () => {
  const COMPONENT = "; #@! TA.AperFunction,Plated,PTH,ComponentDrill";
  const pins = row(10, 10);
  const isolated = gerber(`${PLANE}%LPC*%${region(3, 9, 28, 11)}%LPD*%${flashes([...WALLS, ...pins])}`);
  const header = { ...TWO, "b.gtl": isolated, "b.gbl": isolated };

  it.each([
    ["X2 comments", { ...header, "c.drl": excellon(pins, 0.7, COMPONENT) }],
    [
      "X2 comments, where the walls are a footprint's too",
      { ...header, "b.drl": excellon(WALLS, 0.5, COMPONENT), "c.drl": excellon(pins, 0.7, COMPONENT) },
    ],
    [
      "EasyEDA's file of vias",
      {
        ...header,
        "Drill_PTH_Through_Via.DRL": TWO["b.drl"],
        "Drill_PTH_Through.DRL": excellon([...WALLS, ...pins]),
        "b.drl": "",
      },
    ],
    [
      "a Gerber drill file",
      {
        ...header,
        "b.drl": gerber(
          `%TA.AperFunction,ComponentDrill*%%ADD12C,0.7*%%TD*%%ADD13C,0.5*%${flashes(pins, 12)}${flashes(WALLS, 13)}`,
          x2("Plated,1,2,PTH"),
        ),
      },
    ],
  ])("are told from vias by %s", async (_, files) => {
    const board = await read(files);
    expect([places(board.vias), places(board.componentHoles)]).toEqual([WALLS, pins]);
  });
});

describe("capped vias", () => {
  const capped = async (files) => places((await read({ ...TWO, ...files })).vias.filter((via) => via.capped));
  const job = (...ViaProtection) => JSON.stringify({ GeneralSpecs: { ViaProtection } });
  const some = WALLS.slice(0, 2);

  it.each([
    [{ "b-capping-front-back.gbr": gerber(flashes(some), "%TF,FileFunction,Other,Capping*%") }, some],
    [{ "b-filling-front-back.gbr": gerber(flashes(some), "%TF,FileFunction,Other,Filling*%") }, []],
    [{ "c.drl": excellon(some, 0.5, "; #@! TA.AperFunction,ViaDrill,VII") }, some],
    [{ "c.drl": excellon(some, 0.5, "; #@! TA.AperFunction,ViaDrill,VI") }, []],
    [{ "b.gbrjob": job("VII") }, WALLS],
    [{ "b.gbrjob": job("Ib", "VII") }, []],
  ])("are those that the files single out: %#", async (files, expected) =>
    expect(await capped(files)).toEqual(expected),
  );
});

it("a Gerber drill file's oval flashes and lines are slots", async () => {
  const slots = gerber(
    `%ADD12O,6X2*%${flashes([[10, 10]], 12)}D11*${path([20, 10], [26, 10])}`,
    x2("NonPlated,1,2,NPTH,Route"),
  );
  const board = await read({ ...TWO, "b.drl": gerber(flashes(WALLS), x2("Plated,1,2,PTH")), "n.gbr": slots });
  expect([8, 16, 23].map((x) => hasCopper(board, "top", x, 10))).toEqual([false, true, false]);
  expect([board.vias.length, board.warnings]).toEqual([23, [expect.stringContaining("2 milled slots")]]);
});

describe("the pads decide how drills are read", () => {
  const digits = (points, scale) =>
    points.map(([x, y]) => `X${Math.round(x * scale)}Y${Math.round(y * scale)}`).join("\n");
  const moved = WALLS.map(([x, y]) => [x - 61.5, y + 88.25]);

  it.each([
    ["another origin", excellon(moved), "shifted by (61.5, -88.25) mm"],
    ["an origin one pitch away", excellon(WALLS.map(([x, y]) => [x - 2.5, y])), "shifted by (2.5, 0) mm"],
    ["a mirrored y", excellon(WALLS.map(([x, y]) => [x, -y])), "mirrored in y and shifted by (0, 0) mm"],
    ["another origin and no format", `M48\nMETRIC\nT1C0.5\n%\nT1\n${digits(moved, 100)}\nM30`, "last 2 digits"],
    ["a false format", `M48\nMETRIC,TZ,000.000\nT1C0.5\n%\nT1\n${digits(WALLS, 1e4)}\nM30`, "miss the pads"],
  ])("with %s", async (_, text, warning) => {
    const board = await read({ ...TWO, "b.drl": text });
    expect(places(board.vias)).toEqual(WALLS);
    expect(board.warnings?.join()).toContain(warning);
  });

  it("and unplated holes move with the plated ones", async () => {
    const board = await read({ ...TWO, "b.drl": excellon(moved), "b-NPTH.drl": excellon([[-59.5, 90.25]], 2) });
    expect(places(board.unplatedHoles)).toEqual([[2, 2]]);
  });

  it("but not where several shifts fit", async () => {
    await expect(read({ ...TWO, "b.drl": excellon(moved.slice(0, 5)) })).rejects.toThrow("5 of 5 holes lie outside");
  });

  it("and a file that misses them is named", async () => {
    const board = await read({ ...TWO, "other.drl": excellon(row(9, 9)) });
    expect(board.warnings).toEqual([expect.stringMatching(/"other.drl" lie on no pads.*`drills`/)]);
  });

  it("and so is a layer that misses the holes", async () => {
    const board = await read({ ...TWO, "b.gbl": gerber(flashes(WALLS.map(([x, y]) => [-x, y]))) });
    expect(board.warnings?.join()).toMatch(/no copper on "b.gbl".*mirrored/);
  });
});

it.each([
  ["guide.", "supply."],
  ["rev-a/b.", "rev-b/b."],
  ["b.", "b-panel."],
])("of two boards in a folder, only the one named is read: %s and %s", async (own, other) => {
  const named = (prefix, files) => Object.entries(files).map(([name, text]) => [name.replace("b.", prefix), text]);
  const second = { ...FOUR, "b.gko": gerber(frame(0, 0, 99, 99)), "b.drl": excellon(row(30, 50)) };
  const board = await read(Object.fromEntries([...named(own, TWO), ...named(other, second)]), { top: `${own}gtl` });
  expect([places(board.vias), bounds(board.outline).max]).toEqual([WALLS, mm(40, 20)]);
  expect(board.warnings).toEqual([expect.stringContaining("6 files of another board")]);
});

it("of two boards in a folder whose layers are named by words, one is read if it is named", async () => {
  const board = (name, holes) => ({
    [`${name}.top.gbr`]: PADDED,
    [`${name}.bottom.gbr`]: PADDED,
    [`${name}.plated-drill.cnc`]: excellon(holes),
  });
  const files = { ...board("guide", WALLS), ...board("supply", row(9, 9)) };
  expect(places((await read(files, { top: "guide.top.gbr" })).vias)).toEqual(WALLS);
  await expect(read(files)).rejects.toThrow("Name one with `top`");
});

it("an empty drill file is not passed over in silence", async () => {
  expect((await read({ ...TWO, "b-NPTH.drl": "" })).warnings).toEqual([
    expect.stringContaining('1 empty file: "b-NPTH.drl"'),
  ]);
});

describe("an inner layer", () => {
  const antipad = flashes([[20, 10]]);
  const thermals = `%AMT*7,0,0,1.5,1,0.3,45*%%ADD12T*%${flashes(WALLS, 12)}`;

  it.each([
    ["b.GP1", gerber(antipad), [true, false]],
    ["b-L2.art", gerber(antipad + thermals), [true, false]],
    ["b.G1", gerber(antipad), [false, true]],
    ["b.GP1", gerber(antipad, "%TF.FilePolarity,Positive*%"), [false, true]],
    ["b.GP1", gerber(`${PLANE}%LPC*%${antipad}`), [true, false]],
  ])("has the polarity that its name and content show: %#", async (name, text, copper) => {
    const board = await read({ ...TWO, [name]: text }, { bottom: name });
    expect([25, 20].map((x) => hasCopper(board, "bottom", x, 10))).toEqual(copper);
  });

  it("that cannot be read counts as a plane, and is no reason to refuse the board", async () => {
    const board = await read({ ...FOUR, "b.g2": gerber("%LS2*%") }, { bottom: "b.g1" });
    expect(board.cover?.bottom?.planes).toEqual(["b.g2", "b.gbl"]);
    expect(board.warnings?.join()).toContain('"b.g2" could not be read');
  });
});

describe("the stack", () => {
  const stack = async (layers) => {
    const files = {
      ...Object.fromEntries(layers.map(([name, head]) => [name, gerber(PLANE, head)])),
      "b.drl": TWO["b.drl"],
    };
    const [top, bottom, ...inner] = (await imported(files)).sources.filter(([role]) => /copper/.test(role));
    return [top, ...inner, bottom].map(([, name]) => name);
  };

  it.each([
    [[["copper_l1.gbr"], ["copper_l2.gbr"], ["copper_l15.gbr"], ["copper_l16.gbr"]]],
    [[["l0.grb"], ["l1.grb"], ["l2.grb"], ["l3.grb"]]],
    [[["b.gtl"], ["b.gp1", "G04 Layer_Physical_Order=2*"], ["b.g1", "G04 Layer_Physical_Order=3*"], ["b.gbl"]]],
    [[["z.art", "G04 Layer:  ETCH/TOP*"], ["GND02.art"], ["b_PWR03.art"], ["a.art", "G04 Layer:  ETCH/BOTTOM*"]]],
    [
      [
        ["2.gbr", "%INTop Copper*%"],
        ["1.gbr", "%INBottom Copper*%"],
      ],
    ],
  ])("is put in order: %#", async (layers) => expect(await stack(layers)).toEqual(layers.map(([name]) => name)));

  it.each([
    ["a feed on top, over a plane", { "b.gtl": FED }, ["b.gtl", "b.g1"]],
    ["a feed on top, over a layer of pads", { "b.gtl": FED, "b.g1": gerber(flashes(WALLS)) }, ["b.gtl", "b.g2"]],
    ["a feed below", { "b.gbl": FED }, ["b.g2", "b.gbl"]],
    ["buried walls", { "b.drl": excellon(WALLS, 0.5, "; #@! TF.FileFunction,Plated,2,3,Buried") }, ["b.g1", "b.g2"]],
    ["nothing to go by", {}, ["b.gtl", "b.gbl"]],
  ])("shows the guide by %s", async (_, changes, expected) =>
    expect(await faces({ ...FOUR, ...changes })).toEqual(expected),
  );

  it("says when its order is a guess", async () => {
    const { warnings } = await read({ ...TWO, "b.g1": PADDED, "b.gp1": gerber("") });
    expect(warnings?.[0]).toMatch(/order of the inner layers.*"b.g1", "b.gp1"/);
  });

  it("keeps the outer layers for a thickness that is the whole board's, and says so", async () => {
    const board = await read({ ...FOUR, "b.gtl": FED }, { thicknessMm: 1.6 });
    expect([board.cover, board.warnings]).toEqual([
      undefined,
      [expect.stringContaining('guide between "b.gtl" and "b.g1", but')],
    ]);
  });

  it("covers the guide with the rest of the board", async () => {
    const files = { ...FOUR, "b.gtl": FED, "b.gbl": gerber(flashes(WALLS)) };
    const board = await read(files, { thicknessMm: 0.2, boardThicknessMm: 1 });
    expect([board.cover, board.warnings?.length]).toEqual([{ bottom: { thickness: 0.0008, planes: ["b.g2"] } }, 1]);
    await expect(read(files, { bottom: "b.g1", thicknessMm: 1, boardThicknessMm: 1 })).rejects.toThrow(
      "boardThicknessMm: ",
    );
  });

  it("takes the guide's substrate and its cover from a job file", async () => {
    const ply = (Thickness, DielectricConstant) => [
      { Type: "Dielectric", Thickness, DielectricConstant },
      { Type: "Copper" },
    ];
    const MaterialStackup = [{ Type: "Copper" }, ...ply(0.25, 3.5), ...ply(1, 4.4), ...ply(0.2, 4.4)];
    const board = await read({
      ...FOUR,
      "b.gtl": FED,
      "b.gbrjob": JSON.stringify({ GeneralSpecs: {}, MaterialStackup }),
    });
    expect(board).toMatchObject({ thickness: 0.00025, permittivity: 3.5, cover: { bottom: { thickness: 0.0012 } } });
  });
});

it.each([
  ["dimension lines", path([0, 0], [0, -5]) + path([40, 0], [40, -5]) + path([0, -4], [40, -4])],
  ["a line across the copper", path([36, 0], [36, 20])],
])("the outline is the board's own, in spite of %s", async (_, lines) => {
  const board = await read({ ...TWO, "b.gko": gerber(frame(0, 0, 40, 20) + lines) });
  expect(bounds(board.outline)).toEqual({ min: mm(0, 0), max: mm(40, 20) });
});

describe("a layer's role", () => {
  const { "b.gko": _, ...UNOUTLINED } = TWO;
  const SHEET = gerber(frame(-1, -1, 41, 21) + frame(-20, -20, 80, 50));
  const coppers = ({ sources }) => sources.filter(([role]) => /copper/.test(role)).map(([, name]) => name);

  it.each([
    ["b.Outline", []],
    ["b.PROFILE", []],
    ["b.x7", [expect.stringContaining('round the holes in "b.x7"')]],
  ])("is the outline for %s", async (name, warnings) => {
    const { board } = await imported({ ...UNOUTLINED, [name]: SHEET });
    expect([bounds(board.outline), board.warnings ?? []]).toEqual([{ min: mm(-1, -1), max: mm(41, 21) }, warnings]);
  });

  it.each([
    ["Gerber_CustomLayer2.GCL", PADDED, []],
    ["b-UserLayer3.gbr", PADDED, []],
    ["b-Layer7.gbr", gerber(frame(0, 0, 9, 9), "G04 Layer: TopSilkscreenLayer*"), []],
    ["b-Fixture Layer 2.gbr", SHEET, [expect.stringContaining("draw only lines")]],
  ])("is not copper for %s", async (name, text, warnings) => {
    const two = await imported({ ...TWO, [name]: text });
    expect([coppers(two), two.board.warnings ?? []]).toEqual([["b.gtl", "b.gbl"], warnings]);
    expect(coppers(await imported({ ...FOUR, [name]: text }))).toHaveLength(4);
  });

  it.each([
    ["b-Layer2.gbr", PADDED],
    ["b-In1_Cu.gbr", gerber(path([4, 5], [4, 15]))],
    ["b-Layer2.gbr", gerber(path([4, 5], [4, 15]), x2("Copper,L2,Inr"))],
  ])("is inner copper for %s (%#)", async (name, text) => {
    expect(coppers(await imported({ ...TWO, [name]: text }))).toContain(name);
  });
});
