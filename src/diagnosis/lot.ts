// What the boards of one design share is no defect. Each board's field is moved to one place and height, its own leaks are taken
// off, and a scan is then judged by what it has more than the others. Far fewer nuisance sources are needed to explain that.
import { isDeepStrictEqual } from "node:util";
import { median, range, sum } from "d3-array";
import { addScaled } from "../numerics/linalg/entrywise.js";
import { type Complex, quotient, times } from "../numerics/linalg/vector.js";
import { findFrequency } from "../scan/select.js";
import { aligned, detailOf } from "./bench/bench-fit.js";
import { type BenchError, warpErrors } from "./bench/report.js";
import { placingTerms } from "./bench/terms.js";
import { matched, type Products, productsAmong, remainderOf, sumOf } from "./combination.js";
import { findLeaks } from "./find-leaks.js";
import { copyOf, type Fields, fieldsFrom } from "./fit/fields.js";
import type { Setup } from "./fit/setup.js";
import { modelFor, type SourceModel } from "./fit/source-model.js";
import { fittedSources, leakFields } from "./fitted-sources.js";
import { driveOf, misfitOf } from "./leaks/likelihood.js";
import { type ViaLeak, votesOf } from "./leaks/search.js";
import { type BandFit, noiseOf, type ScanFit } from "./scan-fit.js";
import type { Priors } from "./sources/priors.js";

/** A scan with phase, judged by itself. */
export interface Member {
  readonly fit: ScanFit;
  readonly leaks: readonly ViaLeak[];
}

/** A member that was scanned more than this many times higher lacks detail that the scan has. */
const HIGHEST_MEMBER = 1.2;
/** The first pass takes off the leaks that each member shows alone, and the later ones those that it shows against the others. */
const MOST_PASSES = 4;
/** A member's leak is its own from this many times the power of the median member's. The others show its negative, and less of it. */
const OUTSTANDING = 2.5;

/** A board's fields, and for each frequency their phase against the guide model's, as `votesOf` gives it. */
interface Signed {
  readonly fields: Fields;
  readonly votes: readonly Complex[];
}

/** A member as the probes of a band would have read it. Those of another grid, place or height read its fitted sources. */
function readBy(band: BandFit, { fit, leaks }: Member): BandFit | undefined {
  const { setup } = band.model;
  const same = fit.bands.find(({ model }) => model.setup.key === setup.key);
  if (same) return same;
  const all = fittedSources(fit, leaks).flatMap((sources) => {
    const [nuisance, own] = [sources.nuisanceFields(setup.probes), sources.leakFields(setup.probes)];
    return sources.fit.band.frequencies.map((frequency, f) => ({
      frequency,
      field: addScaled(nuisance[f], 1, own[f]),
    }));
  });
  const fields = band.band.frequencies.flatMap((frequency) => findFrequency(all, frequency)?.field ?? []);
  if (fields.length < band.levels.length) return undefined;
  const [corrected, faults] = [fieldsFrom(fields), new Uint8Array(band.faults.length)];
  return { ...band, corrected, ungained: corrected, faults, residual: band.model.residual(corrected, faults) };
}

/** The members that suit one set-up, each with its bands in that set-up, moved to where the first of them lay. */
interface Common {
  readonly anchor: readonly Fields[];
  readonly moved: ReadonlyMap<Member, readonly BandFit[]>;
  /** The same without their own leaks. */
  readonly sound: ReadonlyMap<Member, readonly Signed[]>;
  /** For each band, among all those fields. */
  readonly products: readonly Products[];
  readonly unsettled: Compared["unsettled"];
  readonly drive: number;
}

/** For each band, the products among some scans and the members without their leaks. */
function productsOf(scans: readonly (readonly BandFit[])[], sound: Common["sound"]): Products[] {
  return scans[0].map((_, b) =>
    productsAmong([...scans.map((bands) => bands[b].corrected), ...Array.from(sound.values(), (own) => own[b].fields)]),
  );
}

/** A scan's fit against other boards, and those boards. */
export interface Compared {
  readonly fit: ScanFit;
  readonly members: readonly Member[];
  /** For each via, whether most members seem to leak against the others, so that no common part was found there. */
  readonly unsettled: readonly boolean[];
  /** Whether any of them has the other phase convention. */
  readonly isConjugate: boolean;
  readonly warp: readonly BenchError[];
}

/** Scans of one face of one design, with which others can be compared. */
export class Lot {
  private readonly commons = new WeakMap<Setup, Common>();

  /** `priors` are those of the difference between two boards. */
  constructor(
    readonly members: readonly Member[],
    private readonly priors: Priors,
  ) {}

  private modelOf({ model }: BandFit): SourceModel {
    return modelFor(model.setup, model.floor, this.priors);
  }

  /** Undefined if the scan is unlike the anchor. */
  private movedTo(anchor: readonly Fields[], bands: readonly BandFit[]): BandFit[] | undefined {
    const moved = bands.flatMap((band, b) => {
      const match = matched(anchor[b], band.corrected);
      if (!match) return [];
      const target = sumOf([match]);
      const terms = placingTerms(band.terms, band.model.setup.geometry.places);
      const { model, faults } = band;
      const readings = copyOf(band.ungained);
      const smooth = model.explained(readings, model.residual(readings, faults));
      const { moved: corrected, estimates } = aligned(this.modelOf(band), terms, readings, faults, smooth, target);
      return { ...band, corrected, estimates };
    });
    return moved.length === bands.length ? moved : undefined;
  }

  /** The fit of what a scan has more than the others. Undefined if none of them is like it. */
  private less(
    fit: ScanFit,
    moved: readonly BandFit[],
    others: Common["sound"],
    products: readonly Products[],
  ): Pick<Compared, "fit" | "members" | "isConjugate"> | undefined {
    const alike = [...others].flatMap(([member, own]) => {
      const matches = own.flatMap(({ fields }, b) => matched(fields, moved[b].corrected) ?? []);
      return matches.length === moved.length ? { member, own, matches } : [];
    });
    if (alike.length === 0) return undefined;
    const bands = moved.map((band, b): BandFit => {
      const [model, whole] = [this.modelOf(band), band.corrected];
      const terms = alike.map(({ matches }) => matches[b]);
      const corrected = remainderOf(model, whole, terms, products[b]);
      const residual = model.residual(corrected, band.faults);
      const noise = noiseOf(model, { residual, faults: band.faults }, true);
      // Together they count as one leak of its own at most, since each board's defects turn its field a little.
      const votes = noise.map((_, f): Complex => {
        const each = alike.map(({ own, matches }): Complex => {
          const { gains, sign } = matches[b];
          return sign < 0 ? [0, 0] : times(own[b].votes[f], quotient(gains[f], [Math.hypot(...gains[f]), 0]));
        });
        const cast = sum(each, (vote) => Math.hypot(...vote));
        return times([sum(each, ([re]) => re), sum(each, ([, im]) => im)], [1 / Math.hypot(1, cast), 0]);
      });
      return { ...band, model, corrected, whole, votes, residual, noise, detail: detailOf(model, residual) };
    });
    return {
      fit: { ...fit, bands },
      members: alike.map(({ member }) => member),
      isConjugate: alike.some(({ matches }) => matches[0].sign < 0),
    };
  }

  /** Each member without the leaks that it has more than most. So what most of them show stays in, be it a fault or not. */
  private withoutLeaks(moved: Common["moved"], leaks: ReadonlyMap<Member, readonly ViaLeak[]>): Common["sound"] {
    const all = [...leaks.values()];
    const powerOf = ({ amplitudes }: ViaLeak, via: number): number =>
      sum(all[0][via].plain, (evidence, f) => misfitOf(evidence, amplitudes[f]));
    const isOwn = (leak: ViaLeak, via: number): boolean =>
      leak.found && powerOf(leak, via) > OUTSTANDING * (median(all, (each) => powerOf(each[via], via)) as number);
    return new Map(
      [...moved].map(([member, bands]) => {
        const own = leaks.get(member) as readonly ViaLeak[];
        const leaking = range(own.length).filter((via) => isOwn(own[via], via));
        const votes = leaking.map((via) => votesOf(own[via], this.priors));
        let next = 0;
        const sound = bands.map(({ model: { setup }, corrected, levels }): Signed => {
          const places = levels.map(() => next++);
          const amplitudes = places.map((f) => leaking.map((via) => own[via].amplitudes[f]));
          const fields = copyOf(corrected);
          addScaled(fields.values, -1, fieldsFrom(leakFields(setup, leaking, amplitudes, setup.probes)).values);
          return {
            fields,
            votes: places.map((f) => [sum(votes, (vote) => vote[f][0]), sum(votes, (vote) => vote[f][1])]),
          };
        });
        return [member, sound];
      }),
    );
  }

  private commonFor(fit: ScanFit): Common | undefined {
    const known = this.commons.get(fit.bands[0].model.setup);
    if (known) return known;
    const read = this.members.flatMap((member) => {
      const { face, height, board } = member.fit.placed;
      const isDrivenAlike = isDeepStrictEqual(board.ports, fit.placed.board.ports);
      const isLike = isDrivenAlike && face === fit.placed.face && height < HIGHEST_MEMBER * fit.placed.height;
      const bands = isLike ? fit.bands.flatMap((band) => readBy(band, member) ?? []) : [];
      if (bands.length < fit.bands.length) return [];
      const leaks = bands.every((band, b) => band === member.fit.bands[b])
        ? member.leaks
        : findLeaks({ ...fit, bands });
      return { member, bands, leaks };
    });
    if (read.length === 0) return undefined;
    const leakiness = read.map(({ leaks }) => sum(leaks, ({ found, ratios }) => (found ? ratios.any : 0)));
    const anchor = read[leakiness.indexOf(Math.min(...leakiness))].bands.map(({ corrected }) => corrected);
    const moved = new Map<Member, BandFit[]>();
    let leaks = new Map<Member, readonly ViaLeak[]>();
    for (const { member, bands, leaks: own } of read) {
      const placed = this.movedTo(anchor, bands);
      if (placed) moved.set(member, placed);
      if (placed) leaks.set(member, own);
    }
    let sound = this.withoutLeaks(moved, leaks);
    let counts = fit.placed.board.vias.map(() => 0);
    for (let pass = 1; pass < MOST_PASSES && moved.size > 2; pass++) {
      const products = productsOf([...moved.values()], sound);
      leaks = new Map(
        [...moved].map(([member, bands]) => {
          const compared = this.less(fit, bands, new Map([...sound].filter(([other]) => other !== member)), products);
          return [member, compared ? findLeaks(compared.fit) : (leaks.get(member) as readonly ViaLeak[])];
        }),
      );
      sound = this.withoutLeaks(moved, leaks);
      counts = counts.map((_, via) => sum(leaks.values(), (each) => Number(each[via].found)));
      if (counts.every((count) => 3 * count <= moved.size)) break;
    }
    const unsettled = counts.map((count) => 2 * count > moved.size);
    const found = [...leaks.values()].flatMap((own) => own.filter(({ found }, via) => found && !unsettled[via]));
    const drive = driveOf(
      found.map(({ evidence }) => evidence),
      this.priors,
    );
    const common = { anchor, moved, sound, products: productsOf([...moved.values()], sound), unsettled, drive };
    this.commons.set(fit.bands[0].model.setup, common);
    return common;
  }

  /** Undefined if no member suits the scan. `itself` are the members that are this very scan, which always agrees with itself. */
  compare(fit: ScanFit, itself: readonly Member[] = []): Compared | undefined {
    const common = fit.hasPhase && this.members.length > itself.length ? this.commonFor(fit) : undefined;
    if (!common) return undefined;
    const moved = common.moved.get(itself[0]) ?? this.movedTo(common.anchor, fit.bands);
    if (!moved) return undefined;
    const others = new Map([...common.sound].filter(([member]) => !itself.includes(member)));
    const products = common.moved.has(itself[0]) ? common.products : productsOf([moved], others);
    const compared = this.less(fit, moved, others, products);
    if (!compared) return undefined;
    const all = [moved, ...compared.members.map((member) => common.moved.get(member) as BandFit[])];
    const warp = warpErrors(
      all.map(([{ estimates }]) => estimates),
      fit.placed.height,
    );
    const bands = compared.fit.bands.map((band) => ({ ...band, drive: common.drive }));
    return { ...compared, fit: { ...fit, bands }, unsettled: common.unsettled, warp };
  }
}
