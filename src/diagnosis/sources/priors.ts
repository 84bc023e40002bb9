/**
 * Every fitted number of the source model, with the values from which training starts and which a version 1 model
 * stands for. Unless a line says otherwise, each is a standard deviation per unit of what drives it.
 */
export const INITIAL_PRIORS = {
  // Magnetic currents round the copper, in volts for 1 V at the driven port: ring, direction, size of bump, driver.
  "inner.across.site.corner": 0.0021,
  "inner.along.wide.even": 0.024,
  "inner.across.site.driven": 0.017,
  "inner.across.site.port": 0.0018,
  "inner.across.wide.even": 0.0011,
  "edge.along.fine.driven": 0.016,
  "edge.along.fine.corner": 0.026,
  "edge.along.fine.port": 0.0065,
  "edge.along.medium.driven": 0.2,
  "edge.along.medium.even": 0.0016,
  "edge.along.wide.driven": 0.47,
  "edge.along.wide.even": 0.04,
  "edge.across.fine.driven": 0.051,
  "edge.across.fine.corner": 0.01,
  "edge.across.fine.port": 0.0064,
  "edge.across.wide.even": 0.0025,
  "near.along.site.driven": 0.014,
  "near.along.site.port": 0.056,
  "near.along.site.corner": 0.0064,
  "near.across.site.corner": 0.0029,
  "near.along.wide.driven": 0.37,
  "near.along.wide.even": 0.031,
  "near.across.site.driven": 0.031,
  "near.across.site.port": 0.068,
  "near.across.wide.even": 0.0028,
  "middle.along.site.driven": 0.026,
  "middle.along.site.port": 0.12,
  "middle.along.wide.even": 0.0094,
  "middle.across.site.driven": 0.042,
  "middle.across.site.port": 0.2,
  "middle.across.wide.even": 0.0037,
  "far.along.site.driven": 0.38,
  "far.along.site.even": 0.013,
  "far.across.site.driven": 0.52,
  "far.across.site.even": 0.0099,
  // A sound hole's moment: radius³ times the field over it, times the field that tunnels from the other face, and times
  // the cables' field; then the model's own error there, as height³ times the field, and the same beside a port.
  "hole.blind": 0.13,
  "hole.tunnel": 0.39,
  "hole.cable": 0.071,
  "hole.model": 0.002,
  "hole.port": 0.0062,
  // The smooth field, as a share of the cables' field, in four bands of spatial frequency from the lowest up.
  "smooth.0": 0.22,
  "smooth.1": 0.096,
  "smooth.2": 0.034,
  "smooth.3": 0.0076,
  // What a reading may be off by besides the noise floor, as a share of the scan's level.
  "reading.ripple": 0.0098,
  "reading.edge": 0.0031,
  "reading.beside": 0.00074,
  "reading.besideRipple": 0.017,
  "reading.connector": 0.035,
  /** An open via's moment, in radius² times the gradient of the guide's voltage round it, over the thickness. */
  "leak.size": 0.11,
  /** The standard deviation of the logarithm of that: mostly the doubt about how hard the board is driven. */
  "leak.spread": 0.35,
  /** The same from one design to the next, which a lot's leaks can show. */
  "leak.drive": 0.7,
  /** Against an open via's moment: that of a crack at the scanned face, and of half a barrel. */
  "leak.partial": 0.7,
  "leak.half": 0.95,
  /** How fast a crack's moment dies off with the barrel's length over its radius. */
  "leak.decay": 0.75,
  /** The two lines of current along the edges against the guide model's voltage there, and the doubt about each. */
  "leak.edge": 0.18,
  "leak.outer": 0.5,
  "leak.edgeSpread": 0.15,
  /** The share of its current that half a barrel loses. */
  "leak.halfParted": 0.03,
  /** The guide model's errors: in a via's phase, in the place of a null, and in the direction of a moment. */
  "leak.phase": 0.15,
  "leak.typical": 0.15,
  "leak.aside": 0.15,
  /** In votes of other leaks: the weight of evidence at which a via's phase is known to 3 dB. */
  "leak.doubt": 0.5,
  /** The share of a leak's field that its model misses, and that its neighbours then seem to leak. */
  "leak.spill": 0.07,
  /** The odds that the model's error at a sound via lies far past its variance: along the edges, and in every pattern. */
  "stray.edge": 0.04,
  "stray.all": 0.008,
  /** What the model's own error adds to the output of a via's filters, against the noise. */
  "model.error": 0.25,
} as const;

export type PriorName = keyof typeof INITIAL_PRIORS;
export type Priors = Readonly<Record<PriorName, number>>;

export const PRIOR_NAMES = Object.keys(INITIAL_PRIORS) as PriorName[];

/** What is left of each prior of the nuisance sources and the readings, at the start of training, once a lot's common part is taken off. */
export function betweenBoards(priors: Priors): Priors {
  const share = (name: string): number =>
    /^(leak|stray|model)/.test(name) ? 1 : name.startsWith("reading") ? 0.5 : 0.3;
  return Object.fromEntries(PRIOR_NAMES.map((name) => [name, priors[name] * share(name)])) as Priors;
}

/** What makes up one variance: the sum of (prior × factor)² over the list. */
export type Drivers = readonly (readonly [prior: PriorName, factor: number])[];

export function deviationOf(drivers: Drivers, priors: Priors): number {
  return Math.sqrt(drivers.reduce((sum, [name, factor]) => sum + (priors[name] * factor) ** 2, 0));
}

/** These sources let the search for leaks shrug off the model's errors, at the edges above all. */
const SLACK = { names: /inner|corner|smooth/, kept: 0.15 };

/** For where that freedom does harm: it roughens the field close to the copper, and hides where the board lay. */
export function withoutSlack(priors: Priors): Priors {
  return Object.fromEntries(
    PRIOR_NAMES.map((name) => [name, priors[name] * (SLACK.names.test(name) ? SLACK.kept : 1)]),
  ) as Priors;
}
