const byName = new Intl.Collator("en", { numeric: true });

/** Missing numbers go last in either direction. */
function compare(a: HTMLElement, b: HTMLElement, sign: number): number {
  if (a.dataset.sort === undefined || b.dataset.sort === undefined) {
    return sign * byName.compare(a.textContent ?? "", b.textContent ?? "");
  }
  const [x, y] = [a.dataset.sort, b.dataset.sort].map(Number.parseFloat);
  return Number(Number.isNaN(x)) - Number(Number.isNaN(y)) || sign * (x - y) || 0;
}

// One listener on the document also serves the tables that a script adds later.
document.addEventListener("click", (event) => {
  const heading = (event.target as Element).closest("thead th:has(button)") as HTMLTableCellElement | null;
  const body = heading?.closest("table")?.tBodies[0];
  if (!heading || !body) return;
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentElement?.children ?? []) other.removeAttribute("aria-sort");
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const column = heading.cellIndex;
  const rows = [...body.rows].sort((a, b) => compare(a.cells[column], b.cells[column], sign));
  body.replaceChildren();
  for (const row of rows) body.append(row);
});
