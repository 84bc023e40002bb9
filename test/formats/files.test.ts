import { mkdirSync, readdirSync, readFileSync, symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { Zip, ZipDeflate, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { readBoard } from "../../src/formats/board/read.js";
import { csvText } from "../../src/formats/csv-writer.js";
import { readBytes, readJson, readText, refuseOverwrite, writeWhole } from "../../src/formats/files.js";
import { unzip } from "../../src/formats/zip.js";
import { LIMITS } from "../../src/runtime/limits.js";
import { packagePath } from "../../src/runtime/package.js";
import { fileWith, folderWith, refusal } from "./support.js";

describe("reading text", () => {
  const text = "x [µm];90°;5 €\n1;2;3\n";
  it.each([
    ["UTF-8", Buffer.from(text)],
    ["UTF-8 with a mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16LE", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["UTF-16 without a mark", Buffer.from(text, "utf16le")],
    ["Windows-1252", Buffer.from(text.replace("€", "\x80"), "latin1")],
    ["bare carriage returns", Buffer.from(text.replaceAll("\n", "\r"))],
    ["gzip under any name", gzipSync(text)],
  ])("decodes %s", (_, bytes) => {
    expect(readText(fileWith(bytes))).toBe(text);
  });

  it("names what is wrong with a path or its content", async () => {
    const folder = folderWith();
    expect(await refusal(() => readText(join(folder, "absent.csv")))).toMatch(/absent.csv: there is no such file/);
    expect(await refusal(() => readText(folder))).toMatch(/is a folder/);
    expect(await refusal(() => readText(fileWith(Buffer.from([1, 0, 0, 0, 7, 7, 7, 9]))))).toMatch(/binary/);
    expect(await refusal(() => readText(fileWith(gzipSync(text).subarray(0, 25))))).toMatch(/truncated/);
  });
});

describe("limits", () => {
  it("refuses a large file before reading it, and large content behind a small file", async () => {
    const sparse = fileWith("");
    truncateSync(sparse, LIMITS.fileBytes + 1);
    expect(await refusal(() => readBytes(sparse))).toMatch(/limit of 512 MiB/);
    expect(await refusal(() => readBytes(fileWith(gzipSync(Buffer.alloc(2 ** 22))), 2 ** 20))).toMatch(/decompressed/);
  });

  it("stops a small file that expands without end early", async () => {
    const bomb = Buffer.concat(Array(500).fill(gzipSync(Buffer.alloc(2 ** 20))));
    expect(await refusal(() => readBytes(fileWith(bomb)))).toMatch(/limit of 64 MiB/);
  });

  it("holds an archive to its limit whether or not it states its sizes", async () => {
    const stated = Buffer.from(zipSync({ big: new Uint8Array(2 ** 21) }));
    const pieces = [];
    const [stream, member] = [new Zip((_, piece) => pieces.push(piece)), new ZipDeflate("big")];
    stream.add(member);
    member.push(new Uint8Array(2 ** 21), true);
    stream.end();
    for (const archive of [stated, Buffer.concat(pieces)]) {
      expect(await refusal(() => unzip(archive, "a.zip", 2 ** 20))).toMatch(/decompressed content is larger/);
      expect(unzip(archive, "a.zip", 2 ** 22).get("big")).toHaveLength(2 ** 21);
    }
    expect(await refusal(() => unzip(stated.subarray(0, 900), "a.zip", 2 ** 22))).toMatch(/truncated/);
  });

  it("refuses deep JSON, and does not count brackets in strings", async () => {
    expect(await refusal(() => readJson(fileWith("[".repeat(1e6))))).toMatch(/nested deeper than the limit of 32/);
    expect(readJson(fileWith(JSON.stringify([`"${"[".repeat(99)}`])))).toHaveLength(1);
  });
});

it.each([
  ['{\n"a": 1,\n"b": NaN\n}', /line 3: this is not valid JSON at "NaN"/],
  ['{\n"a": [1,\n2,]\n}', /line 3/],
  ['{\n"a": 1,\n}', /line 3/],
  ['{\n"a": [1,', /line 2: .* truncated/],
  [" ", /empty/],
])("places the fault in the JSON %j", async (text, message) => {
  expect(await refusal(() => readJson(fileWith(text)))).toMatch(message);
});

describe("writing", () => {
  it("makes folders, compresses by name, and leaves nothing behind when it fails", async () => {
    const folder = folderWith();
    writeWhole(join(folder, "a", "b.csv.gz"), "text");
    expect(readFileSync(join(folder, "a", "b.csv.gz"))[0]).toBe(0x1f);
    expect(readText(join(folder, "a", "b.csv.gz"))).toBe("text");
    mkdirSync(join(folder, "taken"));
    expect(await refusal(() => writeWhole(join(folder, "taken"), "text"))).toMatch(/is a folder/);
    expect(await refusal(() => writeWhole(join(folder, "a", "b.csv.gz", "c"), "text"))).toMatch(/not a folder/);
    expect(readdirSync(folder).sort()).toEqual(["a", "taken"]);
  });

  it("sees an input behind another path", async () => {
    const folder = folderWith({ "in.csv": "1" });
    symlinkSync(join(folder, "in.csv"), join(folder, "link.csv"));
    expect(await refusal(() => refuseOverwrite([join(folder, "link.csv")], [join(folder, "in.csv")]))).toMatch(
      /overwrite/,
    );
    expect(() =>
      refuseOverwrite([join(folder, "out.csv"), undefined], [join(folder, "in.csv"), undefined]),
    ).not.toThrow();
  });

  it("keeps names as text in a CSV, and numbers as numbers", () => {
    const text = csvText(
      ["a", "b", "c"],
      [
        ["=1+1", -2, Number.NaN],
        ["@x", 'say "a,b"\n', "-3"],
      ],
    );
    expect(parse(text).slice(1)).toEqual([
      ["'=1+1", "-2", ""],
      ["'@x", 'say "a,b"\n', "'-3"],
    ]);
  });
});

it("a board's JSON in a legacy code page is read with a warning", async () => {
  const text = readFileSync(packagePath("test", "fixtures", "board-v1.json"), "utf8").replace(
    /"name": *"[^"]*"/,
    '"name": "Prüfling"',
  );
  const [legacy, modern] = await Promise.all(
    ["latin1", "utf8"].map((encoding) => readBoard(fileWith(Buffer.from(text, encoding), "board.json"))),
  );
  expect([legacy.name, modern.name]).toEqual(["Prüfling", "Prüfling"]);
  expect(legacy.warnings).toContainEqual(expect.stringMatching(/Windows-1252.*"Prüfling".*UTF-8/));
  expect(`${modern.warnings}`).not.toMatch(/UTF-8/);
});
