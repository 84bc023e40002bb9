import { expect, test } from "vitest";
import { describeGuide } from "../../../src/diagnosis/guide/as-guide.js";
import { coplanarLine, guide } from "./boards.js";

test("a given port and the outer layers are named", () => {
  expect(describeGuide(guide)).toEqual([
    "The feed at (0, 13.5) mm is taken as driven.",
    "It is the first port that was given.",
    "The guide is taken to lie between the top and bottom copper, 1 mm apart, in a dielectric of permittivity 4.",
  ]);
});

test("a feed found from the copper is said to be, and so is the lack of one", () => {
  expect(describeGuide({ ...coplanarLine, ports: [] }).join(" ")).toMatch(
    /\(0, 5\) mm is taken as driven. It was found from the copper.*portsMm.*The other feed is taken to end in 50 Ω/,
  );
  expect(describeGuide({ ...guide, ports: [] })[0]).toMatch("its copper shows no feed");
});

test("an inner layer, the planes over it and an assumed ground are named", () => {
  const covered = describeGuide({ ...guide, cover: { bottom: { thickness: 0.00143, planes: ["B.Cu"] } } });
  expect(covered.at(-1)).toMatch(/bottom copper is an inner layer, 1.43 mm inside.*cannot see through B.Cu/);
  const bare = describeGuide({ ...guide, copper: { ...guide.copper, bottom: { pours: [], clearances: [] } } });
  expect(bare.at(-1)).toMatch("bottom copper is bare");
});
