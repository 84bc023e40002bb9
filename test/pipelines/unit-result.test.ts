import { join } from "node:path";
import { expect, test } from "vitest";
import { createDiagnoser, readBoard, readResult, readScan, resultPage, unitResult, writeResult } from "../../index.js";
import { packagePath } from "../../src/runtime/package.js";
import { folderWith } from "../formats/support.js";

test("a diagnosis made in memory is stored, read back and turned into a page", async () => {
  const board = await readBoard(packagePath("datasets", "demo", "board.json"));
  const [scan, other] = await Promise.all(
    ["u04", "u02"].map((unit) => readScan(packagePath("datasets", "demo", "scans", `${unit}.csv.gz`))),
  );
  const options = { minCoverage: 0.5 };
  const diagnoser = await createDiagnoser(board, options);
  const diagnosis = diagnoser.diagnose(scan);
  const inputs = { unit: "SN-4", scan, board, options, scannedAt: new Date(0) };
  const result = await unitResult(diagnosis, inputs);
  const path = join(folderWith(), "SN-4.json");
  writeResult(path, result);
  const stored = await readResult(path);
  expect(stored).toMatchObject({ unit: "SN-4", verdict: "fail", options, scanned_at: "1970-01-01T00:00:00.000Z" });
  expect(stored.vias).toEqual(diagnosis.vias);
  const images = await diagnoser.images(scan);
  expect(resultPage(stored, board, images)).toContain("<h1>SN-4</h1>");

  const fingerprint = async (changes) => (await unitResult(diagnosis, { ...inputs, ...changes })).fingerprint;
  expect(await fingerprint({ scan: structuredClone(scan) })).toBe(result.fingerprint);
  expect(await fingerprint({ scan: other })).not.toBe(result.fingerprint);
  expect(() => resultPage(stored, { ...board, vias: board.vias.slice(1) }, images)).toThrow(
    "no diagnosis of the board",
  );
  await expect(fingerprint({ unit: "" })).rejects.toThrow("no name");
}, 120_000);
