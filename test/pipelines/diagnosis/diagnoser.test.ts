import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readModel } from "../../../models/model-file.js";
import { analyse, createContext } from "../../../pipelines/diagnosis/analysis.js";
import { createDiagnoser } from "../../../pipelines/diagnosis/diagnoser.js";
import { moveBoard, turnBoard } from "../../../src/board/transform.js";
import { referenceOf } from "../../../src/diagnosis/reference.js";
import { readBoard } from "../../../src/formats/board/read.js";
import { scaled } from "../../../src/numerics/linalg/vector.js";
import { seededRandom, shuffled } from "../../../src/numerics/random.js";
import { selectPoints } from "../../../src/scan/select.js";
import {
  design,
  keepPoints,
  labelled,
  named,
  scanOf,
  turnedScan,
  withMaps,
  withPoints,
  withValues,
} from "../../support/designs.js";
import { DEFAULT_OFFSET, writeGerbers } from "../../support/gerber.js";

// The shipped model was trained on this design, so these tests show behaviour. bench/diagnosis/accuracy.ts measures accuracy.
const line = await design("line");
const diagnoser = await createDiagnoser(line.board);
const scan = await scanOf(line, "u04");
const reference = diagnoser.diagnose(scan);
const statuses = ({ vias }) => vias.map(({ status }) => status);

test("every defect of every unit is named, neighbours too, and the sound units pass", async () => {
  for (const { name, defects } of line.units) {
    const diagnosis = diagnoser.diagnose(await scanOf(line, name));
    expect(named(diagnosis), name).toEqual(labelled(line, name));
    expect(diagnosis.verdict).toBe(defects.length > 0 ? "fail" : "pass");
  }
});

test("the noise floor is read from the scan", async () => {
  for (const { noise_db } of reference.fit) expect(Math.abs(noise_db + 60)).toBeLessThan(1.5);
  for (const { noise_db } of diagnoser.diagnose(await scanOf(line, "u04", "array")).fit)
    expect(Math.abs(noise_db + 50)).toBeLessThan(1.5);
});

test("a result depends neither on earlier scans nor on the cache", async () => {
  expect(diagnoser.diagnose(scan)).toEqual(reference);
  expect((await createDiagnoser(line.board)).diagnose(scan)).toEqual(reference);
});

test("a scan that a program changes in place is diagnosed as it then is", () => {
  const own = structuredClone({ ...scan, maps: scan.maps.slice(1, 2) });
  const [map] = own.maps;
  const rolled = selectPoints(
    map,
    Array.from({ length: map.points.length / 3 }, (_, i) => (i + 500) % (map.points.length / 3)),
  );
  const expected = diagnoser.diagnose({ ...own, maps: [rolled] });
  diagnoser.diagnose(own);
  map.points.set(rolled.points);
  for (const name of ["hx", "hy"]) map.components[name].set(rolled.components[name]);
  expect(diagnoser.diagnose(own)).toEqual(expected);
});

test("a via is sound only if an open barrel would have shown, and the coverage can be demanded", async () => {
  const sound = await scanOf(line, "u02");
  const { vias, coverage } = diagnoser.diagnose(sound);
  const statusesWhere = (holds: (limit: number) => boolean) =>
    new Set(vias.filter(({ detection_limit_db: limit }) => holds(limit ?? Infinity)).map(({ status }) => status));
  expect(statusesWhere((limit) => limit > 0)).toEqual(new Set(["untested"]));
  expect(statusesWhere((limit) => limit < -10)).toEqual(new Set(["sound"]));
  const mattering = vias.filter((via) => via.carries_current);
  expect(mattering.length).toBeLessThan(vias.length);
  expect(coverage).toBeCloseTo(mattering.filter(({ status }) => status === "sound").length / mattering.length, 3);
  const strict = (await createDiagnoser(line.board, { minCoverage: 1 })).diagnose(await scanOf(line, "u02", "array"));
  expect(strict.verdict).toBe("inconclusive");
  expect(strict.warnings.join()).toMatch(/a pass needs 100 %/);
});

describe("the statuses stay the same", () => {
  test("when the scan is scaled by a complex constant", () => {
    expect(statuses(diagnoser.diagnose(withValues(scan, (values) => scaled(values, [-3e5, 7e5]))))).toEqual(
      statuses(reference),
    );
  });

  test("when the rows are shuffled, and board and scan are turned and moved together", async () => {
    const order = shuffled([...Array(scan.maps[0].points.length / 3).keys()], seededRandom(1));
    const moved = turnedScan(
      withMaps(scan, (map) => selectPoints(map, order)),
      Math.PI / 2,
      [-0.1234, 0.0567, 0],
    );
    const { vias } = (await createDiagnoser(moveBoard(turnBoard(line.board, Math.PI / 2), [-0.1234, 0.0567]))).diagnose(
      moved,
    );
    expect(statuses({ vias })).toEqual(statuses(reference));
    for (const [i, { score }] of vias.entries()) expect(score).toBeCloseTo(reference.vias[i].score, 3);
  });

  test("when the board is drawn as Gerbers and imported", async () => {
    const folder = mkdtempSync(join(tmpdir(), "nearscope-"));
    writeGerbers(line.board, folder);
    const imported = await readBoard(folder, { thicknessMm: 1.5, permittivity: 4.3, lossTangent: 0.012 });
    rmSync(folder, { recursive: true });
    const { vias } = (await createDiagnoser(imported)).diagnose(turnedScan(scan, 0, [...DEFAULT_OFFSET, 0]));
    const [dx, dy] = DEFAULT_OFFSET.map((metres) => metres * 1000);
    const matched = reference.vias.map(({ x_mm, y_mm }) =>
      vias.find((via) => Math.hypot(via.x_mm - dx - x_mm, via.y_mm - dy - y_mm) < 0.01),
    );
    expect(statuses({ vias: matched })).toEqual(statuses(reference));
  });
});

test("a checkerboard, with one component at each point, needs no interpolation", () => {
  const checkerboard = withMaps(scan, (map) => {
    const { hx, hy } = map.components;
    const isEven = (i: number) =>
      Math.round((map.points[3 * (i >> 1)] + map.points[3 * (i >> 1) + 1] - 0.00025) / 0.0015) % 2 === 0;
    return {
      ...map,
      components: { hx: hx?.map((v, i) => (isEven(i) ? v : NaN)), hy: hy?.map((v, i) => (isEven(i) ? NaN : v)) },
    };
  });
  expect(named(diagnoser.diagnose(checkerboard))).toEqual(labelled(line, "u04"));
});

describe("a golden scan", async () => {
  const golden = await scanOf(line, "golden");

  const against = async (other, subject = scan) =>
    (await createDiagnoser(line.board, { golden: [other] })).diagnose(subject);

  test("with its own gain, phase, phase convention and grid changes no call", async () => {
    const other = withValues(
      keepPoints(golden, ([x]) => x > -0.004),
      (values) => scaled(values, [3, -4]).map((v, i) => (i & 1 ? -v : v)),
    );
    const compared = await against(other);
    expect(named(compared)).toEqual(labelled(line, "u04"));
    expect(compared.warnings.join()).toMatch(/other phase convention/);
  });

  test("takes out what a sound via always seems to leak", async () => {
    const context = await createContext(line.board, await readModel());
    const { fit, leaks } = analyse(await scanOf(line, "u07"), context);
    const again = analyse(
      withValues(await scanOf(line, "u07"), (values) => scaled(values, [0, 2])),
      { ...context, references: [referenceOf([{ fit, leaks }])] },
    );
    expect(leaks.filter(({ found }) => found).length).toBeGreaterThan(1);
    expect(again.leaks.filter(({ found }) => found)).toEqual([]);
  });

  test("is refused if it leaks, or is the scan itself", async () => {
    await expect(against(scan)).rejects.toThrow(/golden.*leaks at/);
    expect((await against(golden, golden)).warnings.join()).toMatch(/this scan itself/);
  });
});

describe("a misplaced board", () => {
  const middle = { ...scan, maps: scan.maps.slice(1, 2) };

  const misplaced = turnedScan(middle, (0.8 * Math.PI) / 180, [0.0016, -0.0017, -0.0002]);

  test("is followed without any option, though the first fit shows no offset", async () => {
    const found = (await createDiagnoser(line.board)).diagnose(misplaced);
    expect(named(found)).toEqual(labelled(line, "u04"));
    expect(Math.hypot(found.placement.x_mm - 1.29, found.placement.y_mm + 1.16)).toBeLessThan(0.45);
  });

  test("is found from its scan", async () => {
    const found = (await createDiagnoser(line.board, { register: true })).diagnose(misplaced);
    expect(named(found)).toEqual(labelled(line, "u04"));
    // The turn about the origin also moves the board's centre, (39, 22), by (-0.31, 0.54).
    expect(Math.hypot((found.placement?.x_mm ?? 0) - 1.29, (found.placement?.y_mm ?? 0) + 1.16)).toBeLessThan(0.15);
    expect(Math.abs((found.placement?.turn_deg ?? 0) - 0.8)).toBeLessThan(0.15);
  });

  test("is diagnosed upside down, in the drawing's coordinates", async () => {
    const over = withPoints(middle, ([x, y, z]) => [0.078 - x, y, 0.0015 - z]);
    const turnedOver = withMaps(over, (map) => ({
      ...map,
      components: { ...map.components, hx: map.components.hx?.map((v) => -v) },
    }));
    const found = (await createDiagnoser(line.board, { flipped: true })).diagnose(turnedOver);
    expect(found.face).toBe("bottom");
    expect(found.vias.map(({ x_mm }) => x_mm)).toEqual(reference.vias.map(({ x_mm }) => x_mm));
    expect(named(found)).toEqual(labelled(line, "u04"));
  });
});

test("the plane-wave baseline finds a strong leak, and says that the model is not its own", async () => {
  const found = (await createDiagnoser(line.board, { method: "pws" })).diagnose(await scanOf(line, "u03"));
  expect(found.vias.toSorted((a, b) => b.score - a.score)[0].id).toBe("V25");
  expect(found.warnings.join()).toMatch(/trained with the aperture method/);
});

test("a model that is used outside its training warns, as does a probe array near a resonance", async () => {
  const shipped = await readModel();
  const model = {
    ...shipped,
    training: { ...shipped.training, via_diameter_mm: [0.3, 0.5], height_mm: [1, 1], frequency_hz: [1e10, 2e10] },
  };
  // Half a wave at 3.4 GHz, 44 mm, fits across a ground plane of 40 mm with its fringes.
  const options = { model, arrayGround: { width: 0.4, length: 0.04 } } as never;
  const { warnings } = (await createDiagnoser(line.board, options)).diagnose(scan);
  for (const cause of [/via diameters/, /scan heights/, /frequencies of 10 to 20 GHz/, /resonance/])
    expect(warnings.join()).toMatch(cause);
});

test("a model that a program has changed since it was read is checked again", async () => {
  const model = await readModel();
  Object.assign(model.training, { boards: "many" });
  await expect(createDiagnoser(line.board, { model })).rejects.toThrow(/training\.boards:.*damaged/);
});

test("the pictures show the leak where the via is", async () => {
  const { fields, classes } = await diagnoser.images(scan);
  const at = ({ x0, y0, step, columns, values }, x: number, y: number) =>
    values[Math.round((y - y0) / step) * columns + Math.round((x - x0) / step)];
  expect(at(classes, 0.021, 0.004)).toBe("defective-via");
  expect(at(classes, 0.039, 0.004)).toBe("sound-via");
  expect(at(classes, 0.039, 0.022)).toBe("background");
  const { scan: read, reconstruction } = fields[1];
  expect(at(reconstruction, 0.021, 0.004)).toBeGreaterThan(3 * at(read, 0.021, 0.004));
});

test("a program's mistakes are named", async () => {
  expect(() => diagnoser.diagnose("u04.csv" as never)).toThrow(/the scan is a path.*readScan/);
  expect(() => diagnoser.diagnose(scanOf(line, "u04") as never)).toThrow(/the scan is a promise/);
  await expect(createDiagnoser("board.json" as never)).rejects.toThrow(/the board is a path/);
});

test("magnitudes alone show the open vias, and a sound board still passes", async () => {
  const sizes = async (unit) => {
    const whole = await scanOf(line, unit);
    return { ...withValues(whole, (v) => v.map((re, i) => (i & 1 ? 0 : Math.hypot(re, v[i + 1])))), hasPhase: false };
  };
  expect(named(diagnoser.diagnose(await sizes("u01")))).toEqual(labelled(line, "u01"));
  const sound = diagnoser.diagnose(await sizes("u02"));
  expect(sound.verdict).toBe("pass");
  const limit = ({ vias }) => vias.find(({ id }) => id === "V7").detection_limit_db;
  expect(limit(sound)).toBeGreaterThan(limit(diagnoser.diagnose(await scanOf(line, "u02"))) + 2);
});
