import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { describe, expect, it, vi } from "vitest";
import { register } from "../../cli/commands/convert.js";
import { compare } from "../../pipelines/compare/compare.js";
import { convert } from "../../pipelines/convert.js";
import { fileWith, fixture, fixtureText, folderWith, refusal } from "../formats/support.js";

const output = (name = "out.csv") => join(folderWith(), name);
const clean = fixture("tables/clean.csv");

async function converted(input, read, name) {
  const out = output(name);
  await convert(input, { out, read });
  return out;
}

describe("convert", () => {
  it("writes the scan CSV with the file's own numbers", async () => {
    expect(readFileSync(await converted(fixture("tables/workbook.xlsx")), "utf8")).toBe(
      fixtureText("tables/clean.csv"),
    );
  });

  it("takes the reader's options as flags", async () => {
    const [program, out] = [new Command().exitOverride(), output()];
    const messages = vi.spyOn(console, "error").mockImplementation(() => {});
    register(program);
    const flags = "--frequency 3.4GHz --component HY --scale z=0.95 --offset z=50,x=1 --conjugate --probe-factor 20dB";
    await program.parseAsync(["convert", fixture("tables/robot-log.txt"), "--out", out, ...flags.split(" ")], {
      from: "user",
    });
    messages.mockRestore();
    expect(readFileSync(out, "utf8")).toMatch(
      /^frequency_hz,x_mm,y_mm,z_mm,hy_re,hy_im\n3400000000,-0.5,0,52.85,9.65,5\n/,
    );
  });

  it("goes from one pattern format to another", async () => {
    const original = fixture("patterns/two.ffd");
    const { kind, frequencies } = await compare(await converted(original, {}, "out.ffs"), original);
    expect([kind, ...frequencies.map(({ error_db }) => error_db)]).toEqual(["pattern", -400, -400]);
  });

  it("writes nothing over an input, or under a name that promises another format", async () => {
    const folder = folderWith({ "hx.csv": fixtureText("tables/clean.csv") });
    expect(await refusal(convert(folder, { out: join(folder, "hx.csv") }))).toMatch(/overwrite/);
    for (const out of [output("a.ffd"), output("a.xlsx")]) {
      expect(await refusal(convert(clean, { out }))).toMatch(/\.csv/);
      expect(existsSync(out)).toBe(false);
    }
  });
});

describe("compare", () => {
  it("gives the error as it is and after fitting one constant", async () => {
    const probeFactor = fileWith("f_ghz,re,im\n3,1,0.1\n3.4,1,0.1\n");
    const [error] = (await compare(await converted(clean, { probeFactor }), clean)).frequencies;
    expect(error).toMatchObject({
      points: 6,
      error_db: expect.closeTo(-20, 6),
      phase_deg: expect.closeTo(-5.7106, 3),
      gain_db: expect.closeTo(-0.0432, 3),
    });
    expect(error.fitted_error_db).toBeLessThan(-250);
  });

  it("uses what the two share, and says so", async () => {
    const part = fileWith("f_ghz,x_cm,y_cm,z_cm,hx_re,hx_im\n3,0,0,0.3,2.6,-1\n3,0.15,0,0.3,3.35,-1\n");
    const { frequencies, warnings } = await compare(part, clean);
    expect(frequencies).toMatchObject([{ points: 2, components: ["hx"], error_db: expect.closeTo(0, 9) }]);
    expect(warnings).toHaveLength(3);
  });

  it("stops at an angle from the axis", async () => {
    const { frequencies } = await compare(fixture("patterns/two.ffd"), fixture("patterns/version2.ffs"), {
      thetaMaxDeg: 60,
    });
    expect(frequencies[0].points).toBe(8);
  });

  it("refuses what cannot be compared", async () => {
    expect(await refusal(compare(clean, fixture("patterns/two.ffd")))).toMatch(/is a scan but .* is a pattern/);
    expect(await refusal(compare(await converted(clean, { offset: { z: 1 } }), clean))).toMatch(
      /no position in common/,
    );
    expect(await refusal(compare(fixture("feko/plane.efe"), clean))).toMatch(/no component in common/);
    expect(await refusal(compare(fixture("nec/dipole.out"), clean))).toMatch(/no frequency in common/);
  });
});
