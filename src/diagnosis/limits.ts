/**
 * How far good boards go, when their scans are read rightly. `train` makes these from its good boards and stores them in the model.
 * It starts from the values here, which also serve a model that has seen too few. All but the last are figures of `FitQuality`.
 */
export const INITIAL_LIMITS = {
  // Past these a board cannot pass. A face is plain if it shows no feeds.
  "structure.feeds": 0.21,
  "structure.plain": 0.15,
  detail: 7.5,
  stray: 50,
  // Past these, other ways to read the scan are tried. The likeness has a lower limit.
  "hint.stray": 11,
  "hint.detail": 2,
  "hint.smoothness": 2,
  "hint.likeness": 0.38,
  /** A via's log likelihood ratio as an open one, against plain noise. A stronger signal cannot pass as the model's error. */
  signal: 100,
} as const;

export type LimitName = keyof typeof INITIAL_LIMITS;
export type Limits = Readonly<Record<LimitName, number>>;
