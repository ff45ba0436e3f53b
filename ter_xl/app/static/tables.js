// In a table that is wider than the window, the position stays in view at the left and the totals at the right.
// The values between them scroll.

// The share of the width that is left for those values.
const LEAST_FREE = 0.2;

export function keepTotalsInView(frames) {
  // All is measured before anything is changed, since each measure after a change lays the page out again.
  const wide = frames.filter((frame) => frame.scrollWidth > frame.clientWidth);
  const plans = wide.map(plan);
  for (const frame of frames) frame.classList.remove("pinning", "pinning-totals");
  for (const { frame, labels, totals, scrollTo } of plans) {
    frame.classList.add("pinning");
    frame.style.setProperty("--first-column", `${labels}px`);
    frame.classList.toggle("pinning-totals", totals.length > 0);
    for (const [cell, right] of totals) cell.style.right = `${right}px`;
    frame.scrollLeft = scrollTo;
  }
}

function plan(frame) {
  const widthOf = (cell) => cell?.getBoundingClientRect().width ?? 0;
  const [first, second] = [0, 1].map((col) => widthOf(frame.querySelector(`td[data-pinned="${col}"]`)));
  const row = frame.querySelector("td[data-from-right]")?.parentElement;
  const widths = [...(row?.querySelectorAll("[data-from-right]") ?? [])].map(widthOf).reverse();
  const rightOf = (col) => widths.slice(0, col).reduce((sum, width) => sum + width, 0);
  const free = frame.clientWidth - first - second - rightOf(widths.length);
  if (free > LEAST_FREE * frame.clientWidth) {
    const cells = [...frame.querySelectorAll("[data-from-right]")];
    return { frame, labels: first, totals: cells.map((cell) => [cell, rightOf(cell.dataset.fromRight)]), scrollTo: 0 };
  }
  // There are too many totals to hold them all, so the table starts where the worst of them can be seen.
  const worst = frame.querySelector("td[data-from-right] strong")?.parentElement;
  const start = rightOf(widths.length) + first + second;
  const toWorst = worst ? frame.scrollWidth - rightOf(worst.dataset.fromRight) - frame.clientWidth : 0;
  return { frame, labels: first, totals: [], scrollTo: widths.length ? Math.max(frame.scrollWidth - start, toWorst) : 0 };
}
