import fc from "fast-check";
import { expect, test } from "vitest";
import { readAntenna } from "../../src/formats/antenna.js";
import { InputError } from "../../src/runtime/errors.js";
import { fileWith, refusal } from "./support.js";

const SOUND = {
  frequency_hz: 8e9,
  extent_mm: [
    [10, -5, 0],
    [-10, 5, -2],
  ],
  elements: [
    { id: "A", x: -8, y: 0 },
    { id: 2, x: 8, y: 1 },
  ],
};
const read = (content) => readAntenna(fileWith(JSON.stringify(content), "antenna.json"));

test("an antenna comes back in metres, with its corners in order and its ids as text", () => {
  expect(read(SOUND)).toEqual({
    frequency: 8e9,
    extent: { min: [-0.01, -0.005, -0.002], max: [0.01, 0.005, 0] },
    elements: [
      { id: "A", x: -0.008, y: 0 },
      { id: "2", x: 0.008, y: 0.001 },
    ],
  });
});

test.each([
  [/antenna.json, elements: /, { elements: undefined }],
  [/elements\[0\].x: /, { elements: [{ id: "A", x: "1,5", y: 0 }] }],
  [/elements\[1\].id: the id "A" is used twice/, { elements: [SOUND.elements[0], SOUND.elements[0]] }],
  [/version 2/, { version: 2 }],
])("a bad file is refused: %s", async (message, change) => {
  expect(await refusal(() => read({ ...SOUND, ...change }))).toMatch(message);
});

test("any JSON in any key gives an antenna or an InputError", () => {
  fc.assert(
    fc.property(fc.constantFrom(...Object.keys(SOUND)), fc.jsonValue(), (key, value) => {
      try {
        expect(read({ ...SOUND, [key]: value }).extent.min.every(Number.isFinite)).toBe(true);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { seed: 1 },
  );
});
