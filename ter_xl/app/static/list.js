// The list of files: its filter, its ticks, and its one stop for the Tab key.

const list = document.getElementById("files");
const filter = document.getElementById("filter");
const gather = document.getElementById("gather-ticked");

export const ticked = () => [...list.querySelectorAll("input:checked")].map((box) => box.value);

export function untick() {
  list.querySelectorAll("input:checked").forEach((box) => (box.checked = false));
  arrangeList();
}

export function arrangeList() {
  const words = filter.value.toLowerCase().split(/\s+/);
  const rows = [...list.querySelectorAll(".row")];
  for (const row of rows) row.hidden = !words.every((word) => row.textContent.toLowerCase().includes(word));

  const links = rows.filter((row) => !row.hidden).map((row) => row.querySelector("a"));
  const stop = links.find((link) => link.hasAttribute("aria-current")) ?? links[0];
  for (const link of links) link.tabIndex = link === stop ? 0 : -1;

  const count = ticked().length;
  gather.hidden = !count;
  gather.textContent = `Gather ${count} ${count === 1 ? "file" : "files"}…`;
}

filter.addEventListener("input", arrangeList);
list.addEventListener("change", arrangeList);

filter.addEventListener("keydown", (event) => {
  const first = list.querySelector(".row:not([hidden]) a");
  if (!first || !["ArrowDown", "Enter"].includes(event.key)) return;
  event.preventDefault();
  first.focus();
  first.click();
});

list.addEventListener("keydown", (event) => {
  if (event.key !== " " || event.target.nodeName !== "A") return;
  event.preventDefault();
  event.target.parentElement.querySelector("input")?.click();
});
