import { describe, expect, it } from "vitest";
import { mergeScanFiles, mergeScans } from "../../pipelines/merge.js";
import { readScan } from "../../src/formats/scan/read.js";
import { writeScan } from "../../src/formats/scan/write.js";
import { type Complex, errorDb, times } from "../../src/numerics/linalg/vector.js";
import { gaussian, seededRandom } from "../../src/numerics/random.js";
import { readingsOf } from "../../src/scan/readings.js";
import { componentsOf, type Scan } from "../../src/scan/scan.js";
import { arrayScan, type Field, named, shiftedScans } from "../support/array-scans.js";
import { folderWith } from "../support/boards.js";

/** Spherical waves from three points under the plane, with other strengths in each component. */
const field: Field = (component, x, y) => {
  const waves = [
    [0.021, 0.033],
    [0.052, 0.04],
    [0.04, 0.012],
  ].map(([x0, y0], i) => {
    const r = Math.hypot(x - x0, y - y0, 0.009);
    const phase = i * (component === "hx" ? 1 : 2.5) - 63 * r;
    return [Math.cos(phase), Math.sin(phase)].map((part) => part * (0.009 / r) ** 2);
  });
  return [waves.reduce((sum, [re]) => sum + re, 0), waves.reduce((sum, [, im]) => sum + im, 0)];
};
const other: Field = (component, x, y) => field(component, y + 0.013, 0.08 - x);
const scaledBy =
  (gain: Complex): Field =>
  (...where) =>
    times(field(...where), gain);
const drift = (i: number): Complex =>
  [Math.cos(i * i), Math.sin(i * i)].map((part) => part * (1 + 0.1 * Math.sin(i))) as [number, number];
const tile = (of: Field, x: number, name: string, y = 0) => named(arrayScan(of, [x, y], 8, 0.01, "none"), name);

function errorOf({ maps: [map] }: Scan): number {
  const truth = componentsOf(map).flatMap(([name, values]) =>
    Array.from({ length: values.length / 2 }, (_, i) =>
      Number.isNaN(values[2 * i]) ? [] : field(name as "hx" | "hy", map.points[3 * i], map.points[3 * i + 1]),
    ).flat(),
  );
  return errorDb(readingsOf(map).values, Float64Array.from(truth));
}

describe("the shifts of a checkerboard", () => {
  it.each(["mean", "none"])("give every measured value and no other, when filled by %s", (fill) => {
    const { scan } = mergeScans(shiftedScans(field, 0.0025, 7, undefined, fill));
    expect(readingsOf(scan.maps[0]).pointIndex).toHaveLength(32 * 49);
    expect(errorOf(scan)).toBeLessThan(-200);
    expect(scan.warnings).toHaveLength(fill === "none" ? 0 : 1);
  });

  it("need their first loop stated when filled with copies", () => {
    const scans = shiftedScans(field, 0.01, 7, undefined, "nearest");
    expect(() => mergeScans(scans)).toThrow(/^shift0: .*`firstLoop`/);
    expect(errorOf(mergeScans(scans, { firstLoop: "hx" }).scan)).toBeLessThan(-200);
  });

  it("are aligned by smoothness if asked, and otherwise warned of", () => {
    const scans = shiftedScans(field, 0.0025, 7, drift);
    const plain = mergeScans(scans).scan;
    expect(errorOf(plain)).toBeGreaterThan(-3);
    expect(plain.warnings).toContainEqual(expect.stringContaining('`align: "smooth"`'));
    expect(errorOf(mergeScans(scans, { align: "smooth" }).scan)).toBeLessThan(-30);
  });

  it.each(["overlap", "smooth"] as const)("are refused if one is of another board, aligning by %s", (align) => {
    const scans = shiftedScans(field, 0.0025, 7).with(11, shiftedScans(other, 0.0025, 7)[11]);
    expect(() => mergeScans(scans, { align })).toThrow(/^shift11: at 3 GHz, its /);
  });

  it("are too coarse at the array's own pitch to align by smoothness", () => {
    expect(() => mergeScans(shiftedScans(field, 0.01, 8, drift), { align: "smooth" })).toThrow("finer step");
  });
});

describe("overlapping scans", () => {
  it("take the gain and phase of the first, through a chain", () => {
    const scans = [tile(field, -0.04, "a"), tile(scaledBy([0, 1.2]), 0.04, "c"), tile(scaledBy([-0.9, 0]), 0, "b")];
    const { scan, gains } = mergeScans(scans);
    expect(errorOf(scan)).toBeLessThan(-200);
    expect(gains[0][1]).toEqual([expect.closeTo(0, 9), expect.closeTo(-1 / 1.2, 9)]);
    expect(() => mergeScans(scans, { align: "none" })).toThrow('`align: "overlap"`');
  });

  it("are not aligned to, or refused for, an overlap that holds only noise", () => {
    const random = seededRandom(1);
    const noisy: Field = (name, x, y) =>
      x < 0.05 ? field(name, x, y) : [1e-3 * gaussian(random), 1e-3 * gaussian(random)];
    expect(mergeScans([tile(noisy, 0, "a"), tile(noisy, 0.06, "b")]).gains).toEqual([
      [
        [1, 0],
        [1, 0],
      ],
    ]);
  });

  const lifted = tile(field, 0.02, "b").scan.maps[0];
  it.each([
    [tile(other, 0.02, "b"), /^b: at 3 GHz, it differs from a by \d+ % of the field where they overlap/],
    [tile(scaledBy([1000, 0]), 0.02, "b"), /level differs .* 60\.0 dB/],
    [named({ ...lifted, frequency: 2e9 }, "b"), /^b: its frequencies differ from those of a: only one has 2 GHz/],
    [
      named({ ...lifted, points: lifted.points.map((v, i) => (i % 3 === 2 ? -0.003 : v)) }, "b"),
      /z = -3 mm, and a at -5 mm/,
    ],
    [{ name: "b", scan: { maps: [lifted], hasPhase: false, warnings: [] } }, /^b: .*without phase/],
  ])("are refused with the cause: %#", (second, message) => {
    expect(() => mergeScans([tile(field, 0, "a"), second])).toThrow(message);
  });
});

it("merges files saved in the array's own coordinates, and never over one of them", async () => {
  const folder = folderWith({});
  const paths = [0, 0.01].map((dx, i) => {
    writeScan(
      `${folder}/${9 + i}.csv`,
      named(
        arrayScan((name, x, y) => field(name, x + dx, y), [0, 0], 8, 0.01),
        "",
      ).scan,
    );
    return `${folder}/${9 + i}.csv`;
  });
  await expect(mergeScanFiles(paths, paths[1])).rejects.toThrow("overwrite an input");
  await expect(mergeScanFiles(paths, `${folder}/out.csv`, { shiftsMm: [[0, 0]] })).rejects.toThrow(
    "2 scans and 1 shifts",
  );
  await mergeScanFiles([folder], `${folder}/out.csv`, {
    shiftsMm: [
      [0, 0],
      [10, 0],
    ],
  });
  expect(errorOf(await readScan(`${folder}/out.csv`))).toBeLessThan(-200);
});

it("never writes over the table of probe factors", async () => {
  const scan = "frequency_hz,x_mm,y_mm,z_mm,hx_re,hx_im\n3e9,0,0,1,1,0\n";
  const folder = folderWith({ "a.csv": scan, "b.csv": scan, "factor.csv": "frequency_hz,factor\n3e9,2\n" });
  const probeFactor = `${folder}/factor.csv`;
  await expect(
    mergeScanFiles([`${folder}/a.csv`, `${folder}/b.csv`], probeFactor, { reading: { probeFactor } }),
  ).rejects.toThrow("overwrite an input");
});
