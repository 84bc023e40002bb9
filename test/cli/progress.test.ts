import { expect, test } from "vitest";
import { Progress } from "../../cli/common/progress.js";

function screen(isTTY, columns) {
  const written = [];
  return { written, progress: new Progress("scans", { isTTY, columns, write: (text) => written.push(text) }) };
}

test("off a terminal there is a plain line now and then, and the slow first item does not skew the time left", () => {
  const { written, progress } = screen(false);
  progress.update(0, 100, 0);
  for (let done = 1; done <= 100; done++) progress.update(done, 100, 3900 + 100 * done);
  expect(written).toEqual(["0/100 scans\n", "11/100 scans, 9 s left\n", "61/100 scans, 4 s left\n", "100/100 scans\n"]);
});

test("on a terminal a bar is redrawn in place, within the width, and cleared at the end", () => {
  const { written, progress } = screen(true, 40);
  progress.update(1, 4000, 0);
  progress.update(2000, 4000, 3_998_000);
  expect(written.at(-1)).toMatch(/^░+ 2000\/4000 scans, 1 h 7 min left$/);
  expect(written.at(-1)).toHaveLength(39);
  progress.update(4000, 4000, 8_000_000);
  expect(written.at(-1)).toBe("\r\x1b[K");
});
