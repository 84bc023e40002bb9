const MAX_FOLDS = 5;

/**
 * The fold of each row, from 0. A group stays in one fold: the largest goes first, each to the emptiest of at most
 * five. A class that would then lie in a single fold could never be learnt and tested at once, so its rows are cut
 * into consecutive runs, one for each fold. With one group, that is every class. `kept` lists the rows that remain
 * after thinning, which are those that a class can be learnt from.
 */
export function assignFolds(labels: Int32Array, groups: readonly (string | number)[], kept: Int32Array): Int32Array {
  const sizes = new Map<string | number, number>();
  for (const group of groups) sizes.set(group, (sizes.get(group) ?? 0) + 1);
  const loads = new Array<number>(sizes.size > 1 ? Math.min(sizes.size, MAX_FOLDS) : MAX_FOLDS).fill(0);
  const foldOfGroup = new Map<string | number, number>();
  for (const [group, size] of [...sizes].sort((a, b) => b[1] - a[1])) {
    const emptiest = loads.indexOf(Math.min(...loads));
    loads[emptiest] += size;
    foldOfGroup.set(group, emptiest);
  }
  const folds = labels.map((_, i) => foldOfGroup.get(groups[i]) ?? 0);
  for (const label of new Set(labels)) {
    if (new Set(kept.filter((i) => labels[i] === label).map((i) => folds[i])).size > 1) continue;
    const members = Array.from(labels.keys()).filter((i) => labels[i] === label);
    for (const [n, i] of members.entries()) folds[i] = Math.floor((n * loads.length) / members.length);
  }
  return folds;
}
