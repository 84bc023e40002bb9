import { existsSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { findPorts } from "../../../src/board/feeds.js";
import { area } from "../../../src/board/polygon.js";
import { type BoardReadOptions, importBoard } from "../../../src/formats/board/read.js";
import { damaged, folderWith, hasCopper, hole, valueOrRefusal } from "../../support/boards.js";

const EDGE = "(gr_rect (start 0 0) (end 40 20) (stroke (width 0.1) (type default)) (fill none) (layer Edge.Cuts))";
const layout = (
  body: string,
  version = 20241229,
  edge = EDGE,
) => `(kicad_pcb (version ${version}) (general (thickness 1.6))
(layers (0 "F.Cu" signal) (4 "In1.Cu" power) (2 "B.Cu" signal) (25 "Edge.Cuts" user))
${edge} (via (at 39 1) (size 0.6) (drill 0.3) (layers "F.Cu" "B.Cu") (net 1))
${body})`;
const read = async (text: string, options?: BoardReadOptions) =>
  (await importBoard(`${folderWith({ "a.kicad_pcb": text })}/a.kicad_pcb`, options)).board;
const points = (x0: number, x1: number) => `(pts (xy ${x0} 2) (xy ${x1} 2) (xy ${x1} 18) (xy ${x0} 18))`;
const pad = (rest: string) => `(footprint "x" (at 20 10) (pad "1" smd ${rest} (layers "F.Cu")))`;

/** A name, what is drawn, points in mm that are copper and that are bare, and the file's version. */
const DRAWINGS: [string, string, number[][], number[][], number?][] = [
  [
    "a track",
    "(segment (start 5 5) (end 15 5) (width 1) (layer F.Cu))",
    [
      [15.4, 5],
      [9, 5.45],
    ],
    [[15.4, 5.4]],
  ],
  [
    "a curved track",
    "(arc (start 5 10) (mid 10 5) (end 15 10) (width 1) (layer F.Cu))",
    [[6.46, 6.46]],
    [
      [10, 15],
      [10, 10],
    ],
  ],
  [
    "an old arc",
    "(gr_arc (start 10 10) (end 15 10) (angle 90) (layer F.Cu) (width 1))",
    [[13.54, 13.54]],
    [[13.54, 6.46]],
    4,
  ],
  ["a ring", "(gr_circle (center 10 10) (end 13 10) (width 1) (fill none) (layer F.Cu))", [[10, 13]], [[10, 10]]],
  ["a disc", "(gr_circle (center 10 10) (end 13 10) (width 0) (fill yes) (layer F.Cu))", [[10, 10]], [[12.5, 12.5]]],
  ["a curve", "(gr_curve (pts (xy 2 2) (xy 2 10) (xy 10 10) (xy 10 2)) (width 0.2) (layer F.Cu))", [[6, 8]], [[6, 2]]],
  [
    "a polygon with an arc",
    "(gr_poly (pts (xy 10 2) (arc (start 15 10) (mid 10 15) (end 5 10))) (fill solid) (layer F.Cu))",
    [[10, 14]],
    [[14, 4]],
  ],
  [
    "a turned pad",
    pad("rect (at 0 0 30) (size 8 1)"),
    [[23, 8.27]],
    [
      [23, 11.73],
      [23, 10],
    ],
  ],
  ["an oval pad", pad("oval (size 6 2)"), [[22.9, 10]], [[22.9, 10.9]]],
  [
    "a rounded, chamfered pad",
    pad("roundrect (size 4 4) (roundrect_rratio 0.1) (chamfer_ratio 0.4) (chamfer top_right)"),
    [
      [18.3, 8.3],
      [21.7, 11.7],
    ],
    [
      [18.05, 8.05],
      [21.5, 8.5],
    ],
  ],
  ["a trapezoid", pad("trapezoid (size 4 2) (rect_delta 0 2)"), [[22.7, 10.9]], [[21.5, 9.1]]],
  ["a pad beside its hole", pad("rect (at 0 0 90) (size 2 2) (drill (offset 3 0))"), [[20, 7]], [[20, 10]]],
  [
    "a custom pad",
    pad("custom (at 0 0 90) (size 1 1) (primitives (gr_line (start 0 0) (end 5 0) (width 1)))"),
    [[20, 5]],
    [[25, 10]],
  ],
  [
    "a fill with a pen",
    `(zone (layer F.Cu) (min_thickness 1) (filled_polygon ${points(2, 18)}))`,
    [[18.4, 9]],
    [[18.6, 9]],
    20171130,
  ],
  [
    "fills on two layers",
    `(zone (layers F&B.Cu) (min_thickness 1) (filled_areas_thickness no) (filled_polygon (layer F.Cu) ${points(2, 18)}) (filled_polygon (layer B.Cu) ${points(20, 30)}))`,
    [[17.9, 9]],
    [
      [18.1, 9],
      [25, 9],
    ],
  ],
  [
    "an unfilled zone, clear of other nets and keep-outs",
    `(zone (net 1) (layer F.Cu) (connect_pads (clearance 0.5)) (polygon ${points(2, 30)}))
     (zone (net 0) (layer F.Cu) (keepout (copperpour not_allowed)) (polygon ${points(20, 22)}))
     (segment (start 5 5) (end 15 5) (width 1) (layer F.Cu) (net 2)) (segment (start 5 9) (end 15 9) (width 1) (layer F.Cu) (net 1))`,
    [
      [10, 5],
      [10, 6.1],
      [10, 9.7],
    ],
    [
      [10, 5.9],
      [21, 9],
    ],
  ],
];

it.each(DRAWINGS.map(([name, body, copper, bare, version]) => ({ name, body, copper, bare, version })))(
  "draws $name",
  async ({ body, copper, bare, version }) => {
    const board = await read(layout(body, version));
    const isCopper = ([x, y]: number[]) => hasCopper(board, "top", x, y);
    expect([...copper, ...bare].filter(isCopper)).toEqual(copper);
  },
);

it("closes an outline of lines and arcs", async () => {
  const sides = ["(start 40 0) (end 10 0)", "(start 40 20) (end 40 0)", "(start 10 20) (end 40 20)"];
  const edge = [
    ...sides.map((ends) => `(gr_line ${ends} (layer Edge.Cuts))`),
    "(gr_arc (start 10 0) (mid 0 10) (end 10 20) (layer Edge.Cuts))",
  ];
  expect(area((await read(layout("", 20221018, edge.join("")))).outline) * 1e6).toBeCloseTo(600 + 50 * Math.PI, 0);
});

const drilled = (at: string, net = 1) =>
  `(pad 1 thru_hole circle (at ${at}) (size 1 1) (drill 0.5) (layers *.Cu) (net ${net}))`;
const PARTS = `(module siw (at 10 10 90) (fp_text reference FL1) ${drilled("2 1 90")} ${drilled("4 1 90")})
(footprint "edge" (at 30 10) (property "Reference" "J1") ${drilled("0 0")} ${drilled("0 2")}
  (pad "" np_thru_hole circle (at 3 0) (size 2 2) (drill 2) (layers *.Cu))
  (pad "2" thru_hole oval (at 0 6) (size 4 2) (drill oval 3 1) (layers *.Cu)))
(footprint "axial" (at 20 15) (property "Reference" "R1") ${drilled("0 0", 1)} ${drilled("5 0", 2)})`;

describe("holes", () => {
  it("of a footprint are vias, unless they take a connector or a lead", async () => {
    const board = await read(layout(PARTS));
    expect(board.vias).toEqual(
      [hole(39, 1, 0.3), hole(11, 6, 0.5), hole(11, 8, 0.5)].map((via, i) => ({ id: `V${i + 1}`, ...via })),
    );
    expect([board.componentHoles?.length, board.unplatedHoles]).toEqual([4, [hole(33, 10, 2)]]);
    expect([31, 31.75].map((x) => hasCopper(board, "bottom", x, 16))).toEqual([false, true]);
    expect(board.warnings).toContainEqual(expect.stringContaining('belonging to "J1", "R1"'));
    expect((await read(layout(PARTS), { maxViaDiameterMm: 1 })).vias).toHaveLength(7);
  });

  it("keep KiCad's coordinates, unless y is negated", async () => {
    expect((await read(layout(""), { negateY: true })).vias).toMatchObject([hole(39, -1, 0.3)]);
  });

  it("of KiCad 4 take their drill from the net class, on renamed layers", async () => {
    const classes = "(net 2 RF) (net_class Default x (via_drill 0.4)) (net_class Fine x (via_drill 0.2) (add_net RF))";
    const text = layout(`${classes} (via (at 5 5) (size 1) (layers F.Cu B.Cu) (net 2))`, 4).replaceAll("F.Cu", "Front");
    const board = await read(text);
    expect([board.vias[1].diameter, hasCopper(board, "top", 5.4, 5)]).toEqual([0.0002, true]);
  });
});

const STACK = `(setup (stackup (layer "F.Mask" (type "Top Solder Mask") (thickness 0.01)) (layer "F.Cu" (type "copper") (thickness 0.035))
(layer "dielectric 1" (type "core") (thickness 0.5 locked) (epsilon_r 2) (loss_tangent 0.001)) (layer "In1.Cu" (type "copper") (thickness 0.035))
(layer "dielectric 2" (type "prepreg") (thickness 0.25) (epsilon_r 4) (loss_tangent 0.021) addsublayer (thickness 0.75) (epsilon_r 4) (loss_tangent 0.021))
(layer "B.Cu" (type "copper") (thickness 0.035))))`;

it("takes the substrate between the chosen layers from the stack-up", async () => {
  expect(await read(layout(STACK))).toMatchObject({ thickness: 0.0015, permittivity: 3, lossTangent: 0.011 });
  expect(await read(layout(STACK), { bottom: "in1.cu" })).toMatchObject({ thickness: 0.0005, permittivity: 2 });
  expect(await read(layout(""))).toMatchObject({ thickness: 0.0016, permittivity: undefined });
  expect((await read(layout(""), { bottom: "In1.Cu" })).thickness).toBeUndefined();
  await expect(read(layout(""), { bottom: "In7.Cu" })).rejects.toThrow(/bottom: .*"In1\.Cu"/);
});

it("finds the guide under a feed, and what covers it", async () => {
  const plane = (layer: string) => `(gr_rect (start 0 0) (end 40 20) (fill yes) (layer ${layer}))`;
  const feed = "(gr_rect (start 0 9) (end 20 10) (fill yes) (layer F.Cu))";
  const board = await read(layout(STACK + feed + plane("In1.Cu") + plane("B.Cu")));
  expect(board).toMatchObject({ thickness: 0.0005, permittivity: 2 });
  expect(board.cover).toEqual({ bottom: { thickness: 0.001, planes: ["B.Cu"] } });
  const unstacked = await read(layout(feed + plane("In1.Cu")));
  expect(unstacked).toMatchObject({ thickness: 0.0008, cover: { bottom: { thickness: 0.0008, planes: [] } } });
  expect(unstacked.warnings).toContainEqual(expect.stringContaining("The thickness is a guess"));
});

it("takes no user layer for copper, whatever its type", async () => {
  const board = await read(layout(STACK).replace('"Edge.Cuts" user)', '"Edge.Cuts" user) (39 "User.1" signal)'));
  expect([board.thickness, hasCopper(board, "bottom", 39, 1)]).toEqual([0.0015, true]);
});

it.each([
  ["no", [undefined, true, undefined, undefined]],
  ["yes", [true, true, undefined, true]],
])("caps the vias that say so, where the board's default is %s", async (setup, capped) => {
  const vias = ["(capping yes)", "(capping no) (filling yes)", "(capping none) (tenting front back)"].map(
    (words, i) => `(via (at ${i + 1} 5) (size 0.6) (drill 0.3) (layers F.Cu B.Cu) ${words})`,
  );
  expect((await read(layout(`(setup (capping ${setup})) ${vias.join("")}`))).vias.map((via) => via.capped)).toEqual(
    capped,
  );
});

it("keeps a back-drilled via where its barrel is left", async () => {
  const text = layout(
    "(via (at 5 5) (size 1) (drill 0.3) (layers F.Cu B.Cu) (backdrill (size 0.5) (layers B.Cu In1.Cu)))",
  );
  expect((await read(text, { bottom: "In1.Cu" })).vias).toHaveLength(2);
  expect(await read(text, { top: "In1.Cu" })).toMatchObject({ vias: [{ x: 0.039 }], unplatedHoles: [hole(5, 5, 0.5)] });
});

it.each([
  [layout("").slice(0, -1), /a\.kicad_pcb, line 4: .*truncated/],
  [layout("(via (at 1,5 2))"), /line 4: "at" has "1,5" where a number belongs/],
  [layout("(segment (start 1 1) (layer F.Cu))"), /"segment" lacks its "end"/],
  [layout(") (via (at 1 1))"), /closes the layout before the file ends/],
  [layout("(".repeat(99)), /nested deeper/],
])("refuses a faulty layout: %#", (text, message) => expect(read(text)).rejects.toThrow(message));

it("gives a board or an InputError for any damage", async () => {
  const path = `${folderWith({})}/a.kicad_pcb`;
  const sample = layout([STACK, PARTS, ...DRAWINGS.slice(5).map(([, body]) => body)].join("\n"));
  const property = fc.asyncProperty(damaged(sample, ["(", ")", '"', " ", "(pts)", "(at)", " -5"]), async (text) => {
    writeFileSync(path, text);
    expect(JSON.stringify((await valueOrRefusal(() => importBoard(path))) ?? {})).not.toMatch(/[:[,]null/);
  });
  await fc.assert(property, { seed: 1, numRuns: 120 });
});

const REAL = "../shared/outside/siw-18ghz-kicad";

it.skipIf(!existsSync(REAL))("reads the real 18 GHz board: 2 rows of 20 vias, and 28 holes of connectors", async () => {
  const { board } = await importBoard(REAL);
  const expected = [80.125, 85.875].flatMap((y) =>
    Array.from({ length: 20 }, (_, i) => hole(167.495 + (20 * i) / 19, y, 0.254)),
  );
  expect(board.vias).toMatchObject(
    expected.map(({ x, y }) => ({ x: expect.closeTo(x, 6), y: expect.closeTo(y, 9), diameter: 0.000254 })),
  );
  expect(board.componentHoles).toHaveLength(28);
  expect(findPorts(board)).toHaveLength(2);
  expect(board.warnings).toContainEqual(expect.stringContaining('guide between "F.Cu" and "In1.Cu"'));
  expect((await importBoard(REAL, { thicknessMm: 0.17 })).board.cover).toEqual({
    bottom: { thickness: 0.00143, planes: [] },
  });
});
