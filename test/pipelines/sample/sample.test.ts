import { describe, expect, test } from "vitest";
import { createSampler } from "../../../pipelines/sample/create-sampler.js";
import { sample } from "../../../pipelines/sample/sample.js";
import { InputError } from "../../../src/runtime/errors.js";
import { STRATEGIES } from "../../../src/sampling/strategy.js";
import { selectPoints } from "../../../src/scan/select.js";
import { BOX, checkerboard, cylinder, fieldOn, keysOf, plane, poolOf, scanOf, sphere } from "../../support/sampling.js";

const optionsFor = (strategy, budget) => ({ strategy, budget, box: strategy === "uncertainty" ? BOX : undefined });
const rows = (count) => [...new Array(count).keys()];

describe.each(STRATEGIES)("%s", (strategy) => {
  test.each([
    ["a sphere with poles", scanOf(fieldOn(sphere(7)))],
    ["a cylinder", scanOf(selectPoints(fieldOn(cylinder()), rows(108)))],
    ["a checkerboard at two frequencies", scanOf(...[2e9, 3e9].map((f) => checkerboard(fieldOn(plane(11), f))))],
  ])("spends its budget on distinct points of %s, and keeps their values", (_, pool) => {
    const { scan, route } = sample(pool, optionsFor(strategy, 36));
    expect(new Set(keysOf(route)).size).toBe(36);
    for (const [slot, map] of pool.maps.entries()) {
      const keys = keysOf(map);
      const expected = selectPoints(
        map,
        keysOf(route).map((key) => keys.indexOf(key)),
      );
      expect(scan.maps[slot]).toEqual(expected);
      for (const values of Object.values(expected.components)) expect(values.some(Number.isFinite)).toBe(true);
    }
  });

  test("cannot read an unchosen value: spoiling them all changes nothing", () => {
    const map = fieldOn(plane(13));
    const first = sample(scanOf(map), optionsFor(strategy, 50));
    const [chosen, keys] = [new Set(keysOf(first.route)), keysOf(map)];
    const spoil = (values) => values.map((value, i) => (chosen.has(keys[i >> 1]) ? value : 1e6 * Math.sin(i)));
    const spoiled = { ...map, components: { hx: spoil(map.components.hx), hy: spoil(map.components.hy) } };
    expect(sample(scanOf(spoiled), optionsFor(strategy, 50))).toEqual(first);
  });

  test("can take a whole pool of collinear, duplicated points with no field", () => {
    const line = selectPoints(fieldOn(plane(31)), [...rows(31), 3, 4]);
    const silent = { ...line, components: { hx: line.components.hx.map(() => 0) } };
    expect(keysOf(sample(scanOf(silent), optionsFor(strategy, 31)).route).sort()).toEqual(
      keysOf(line).slice(0, 31).sort(),
    );
  });

  test("stays out of keep-out regions", () => {
    const keepOut = [{ x: [-30, 30], y: [-30, 100] }];
    const { points } = sample(scanOf(fieldOn(plane(11))), { ...optionsFor(strategy, 45), keepOut }).route;
    expect(points).toHaveLength(3 * 45);
    expect(rows(45).filter((i) => Math.abs(points[3 * i]) <= 0.03 && points[3 * i + 1] >= -0.03)).toEqual([]);
  });
});

test("a box in the wrong place gets a warning, and its scan does not stop early", () => {
  const box = { min: [0.3, 0.3, 0], max: [0.31, 0.3, 0] };
  const { scan, batchEnds } = sample(scanOf(fieldOn(plane(9))), {
    box,
    strategy: "thesis",
    budget: 60,
    targetErrorDb: -15,
  });
  expect(batchEnds.at(-1)).toBe(60);
  expect(scan.warnings).toContainEqual(expect.stringMatching(/box/));
});

test("a missed target is reported", () => {
  const { scan } = sample(scanOf(fieldOn(plane(9))), { box: BOX, budget: 26, targetErrorDb: -120 });
  expect(scan.warnings).toEqual([expect.stringContaining("was not reached with 26 points")]);
});

test.each([
  [{ budget: 442 }, /budget of 442 is above the pool's 441 points/],
  [{ budget: 24 }, /budget of 24 is below the starting set of 25/],
  [{ budget: 300, keepOut: [{ x: [0, 200] }] }, /above the pool's 210 points outside the keep-out/],
  [{ budget: 30, keepOut: [{ x: [-95, 200] }] }, /21 points .* fewer than the starting set/],
  [{ budget: 30, keepOut: [{ theta: [0, 20] }] }, /theta, which is no axis of the pool/],
  [{}, /`budget` or `targetErrorDb` is needed/],
  [{ targetErrorDb: 30 }, /below zero/],
  [{ targetErrorDb: -30, strategy: "uniform" }, /cannot stop it/],
  [{ budget: 30, box: { min: [-15, -15, 0], max: [15, 15, 0] } }, /Check that `box` is in mm/],
  [{ budget: 30, box: undefined }, /needs the device/],
  [{ budget: 30, box: { min: [-1, -1, -1], max: [1, 1, 1] } }, /inside the source box/],
])("%j is refused", (options, message) => {
  const run = () => sample(scanOf(fieldOn(plane())), { box: BOX, ...options });
  expect(run).toThrow(InputError);
  expect(run).toThrow(message);
});

describe("ask and tell", () => {
  const start = (more = {}) => createSampler(poolOf(plane()), { strategy: "thesis", budget: 70, ...more });
  const finish = (sampler) => {
    for (let batch = sampler.ask(); batch; batch = sampler.ask()) sampler.tell(fieldOn(batch));
    return sampler.scan;
  };

  test("unanswered points are asked again, from where the probe stopped", () => {
    const sampler = start();
    const batch = sampler.ask();
    sampler.tell(selectPoints(fieldOn(batch), rows(10)));
    const rest = sampler.ask();
    expect(keysOf(rest)).toEqual(keysOf(batch).slice(10));
    expect(rest.from).toEqual(batch.points.slice(27, 30));
  });

  test("a run that resumes in the middle of a batch ends as an unbroken one does", () => {
    const broken = start();
    broken.tell(fieldOn(broken.ask()));
    broken.tell(selectPoints(fieldOn(broken.ask()), [5, 0, 2]));
    expect(finish(start({ resume: { asked: broken.asked, maps: broken.scan.maps } }))).toEqual(finish(start()));
  });

  test("a keep-out region that is added on resuming drops the unanswered points in it", () => {
    const broken = start();
    broken.tell(selectPoints(fieldOn(broken.ask()), rows(3)));
    const resumed = start({ keepOut: [{ x: [-200, 0] }], resume: { asked: broken.asked, maps: broken.scan.maps } });
    const xs = finish(resumed).maps[0].points.filter((_, i) => i % 3 === 0);
    expect(xs).toHaveLength(70);
    expect(Math.min(...xs.subarray(3))).toBeGreaterThan(0);
  });

  test("a reply keeps the position that the encoders read", () => {
    const sampler = start();
    const batch = sampler.ask();
    const reply = fieldOn({ ...batch, points: batch.points.map((value) => value + 3e-5) });
    sampler.tell(reply);
    expect(sampler.scan.maps[0].points).toEqual(reply.points);
  });

  test.each([
    [/was never asked for/, () => fieldOn(plane())],
    [/2 GHz was never asked for/, (batch) => [fieldOn(batch), fieldOn(batch, 2e9)]],
    [/ez was never asked for/, (batch) => ({ ...fieldOn(batch), components: { ez: fieldOn(batch).components.hx } })],
    [/not a finite complex number/, (batch) => ({ ...fieldOn(batch), components: { hx: Float64Array.of(1, 2, 3) } })],
    [/has spherical positions/, () => fieldOn(sphere())],
  ])("a bad reply is refused whole, and the points so far stay intact: %s", (message, replyTo) => {
    const sampler = start();
    sampler.tell(fieldOn(sampler.ask()));
    const [before, batch] = [structuredClone(sampler.scan), sampler.ask()];
    expect(() => sampler.tell(replyTo(batch))).toThrow(message);
    expect(sampler.scan).toEqual(before);
    expect(sampler.ask()).toEqual(batch);
  });
});
