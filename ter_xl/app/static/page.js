// The server renders the page's regions. This script asks for those that changed, and sends the user's wishes.

import { patch } from "./patch.js";
import { arrangeList, ticked, untick } from "./list.js";
import { keepTotalsInView } from "./tables.js";

const byId = (id) => document.getElementById(id);
const pageId = crypto.randomUUID();
const RETRY_MS = 1000;
const HINT_MS = 4000;

// The address after # says what is shown: file, old, mapping and tab. So Back and Reload work.
const chosen = () => new URLSearchParams(location.hash.slice(1));
const choose = (wishes) => (location.hash = new URLSearchParams(wishes));

// Following the files

let digests = [];
let asking = new AbortController();
// The cells of the tab as last read, to point out those that a save changed.
let lastRead = { hash: null, texts: new Map() };
// The job whose workbook is shown when it is done.
let awaitedJob = null;

// It ends early when another file or tab is chosen.
function pause(ms) {
  return new Promise((resume) => {
    setTimeout(resume, ms);
    asking.signal.addEventListener("abort", resume);
  });
}

async function follow() {
  for (;;) {
    asking = new AbortController();
    const [hash, query] = [location.hash, chosen()];
    query.set("page", pageId);
    digests.forEach((digest) => query.append("has", digest));
    try {
      const response = await fetch(`news?${query}`, { signal: asking.signal });
      if (!response.ok) throw new Error(response.statusText);
      const news = await response.json();
      if (news.quit) return setRunning(false);
      if (hash !== location.hash) continue;
      setRunning(true);
      show(news.regions);
      digests = news.digests;
      // With many tabs open, the server lets only a few wait for news.
      if (news.pause_s) await pause(news.pause_s * 1000);
    } catch (error) {
      if (error.name === "AbortError") continue;
      setRunning(false);
      await pause(RETRY_MS);
    }
  }
}

// With no server, what the page holds may be old, so none of it stays in sight.
function setRunning(running) {
  if (byId("ended").hidden === running) return;
  byId("app").hidden = !running;
  byId("ended").hidden = running;
  document.querySelector("dialog[open]")?.close();
  document.title = "ter-xl";
  digests = [];
}

function show(regions) {
  const focused = document.activeElement;
  const unfolded = document.querySelector("details")?.open;
  const frameInFocus = frames().indexOf(focused);
  const scrolls = frames().map((frame) => [frame.scrollLeft, frame.scrollTop]);
  for (const [id, html] of Object.entries(regions)) {
    if (id === "body") byId(id).innerHTML = html;
    else patch(byId(id), html);
  }

  if ("files" in regions) arrangeList();
  if ("body" in regions) keepTotalsInView(frames());
  if (!focused.isConnected) (byId(focused.id) ?? byId("main")).focus({ preventScroll: true });
  if ("body" in regions && lastRead.hash === location.hash) {
    scrolls.forEach((scroll, number) => frames()[number]?.scrollTo(...scroll));
    frames()[frameInFocus]?.focus({ preventScroll: true });
    if (unfolded) document.querySelector("details")?.setAttribute("open", "");
  }
  byId("body").ariaBusy = Boolean(document.querySelector("[data-faded]"));
  if ("body" in regions) pointOutChanges();
  if ("head" in regions) announce();
  leadOn();
}

const frames = () => [...document.querySelectorAll(".frame")];

addEventListener("resize", () => keepTotalsInView(frames()));

// Cells are told by where they stand, so a table that gained or lost a position or a column is left alone.
function pointOutChanges() {
  const texts = new Map();
  document.querySelectorAll("#body table").forEach((table, number) => {
    const shape = [number, table.tBodies.length, table.rows[0].cells.length];
    [...table.tBodies].forEach((band, bandNumber) => {
      [...band.rows].forEach((row, rowNumber) => {
        [...row.cells].forEach((cell, col) => {
          const at = `${shape} ${bandNumber} ${rowNumber} ${col}`;
          const before = lastRead.hash === location.hash ? lastRead.texts.get(at) : undefined;
          texts.set(at, cell.textContent);
          if (before !== undefined && before !== cell.textContent) cell.classList.add("changed");
        });
      });
    });
  });
  lastRead = { hash: location.hash, texts };
}

function announce() {
  const verdict = document.querySelector(".verdict[data-words]");
  document.title = [verdict?.dataset.words, chosen().get("file"), "ter-xl"].filter(Boolean).join(" · ");
  byId("spoken").textContent = verdict?.querySelector(".sentence").textContent ?? "";
}

function leadOn() {
  const file = document.querySelector(`.notice[data-job="${awaitedJob}"]`)?.dataset.leadsTo;
  if (!file) return;
  awaitedJob = null;
  choose({ file });
}

addEventListener("hashchange", (event) => {
  const before = new URLSearchParams(new URL(event.oldURL).hash.slice(1));
  if (before.get("file") !== chosen().get("file")) byId("main").scrollTo(0, 0);
  asking.abort();
});
addEventListener("pagehide", () => navigator.sendBeacon("leave", new URLSearchParams({ page: pageId })));

// Buttons

async function post(route, fields) {
  const response = await fetch(route, { method: "POST", body: new URLSearchParams(fields) });
  if (!response.ok) throw new Error(await response.text());
  const answer = await response.json();
  awaitedJob = answer.job ?? awaitedJob;
  leadOn();
}

let hintTimer;
function say(text, tone) {
  const notice = byId("message");
  notice.className = `notice ${tone}`;
  notice.firstElementChild.textContent = text;
  notice.hidden = false;
  clearTimeout(hintTimer);
  if (tone === "good") hintTimer = setTimeout(() => (notice.hidden = true), HINT_MS);
}

async function press(button) {
  const wish = button.dataset;
  if (wish.post) {
    byId("message").hidden = true;
    await post(wish.post, wish);
    if (wish.post === "open") say(`Opening ${wish.file ?? "the folder"}…`, "good");
  } else if (wish.dialog) {
    openDialog(byId(wish.dialog), "example" in wish);
  } else if ("copy" in wish) {
    await navigator.clipboard.writeText(button.textContent);
    say(`Copied ${button.textContent}. In Excel, press F5 and paste it to go there.`, "good");
  } else if ("browse" in wish) {
    byId("browse").click();
  } else if ("cancel" in wish) {
    button.closest("dialog").close();
  } else if ("hide" in wish) {
    button.parentElement.hidden = true;
  }
}

function openDialog(dialog, example) {
  const form = dialog.querySelector("form");
  form.querySelector(".refusal")?.replaceChildren();
  if (dialog.id === "new") {
    form.reset();
    form.elements.example.checked = example;
    form.elements.name.value = example ? "example" : "device";
  }
  dialog.showModal();
  form.elements.name?.select();
}

addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (button && !button.hasAttribute("aria-disabled")) press(button).catch((error) => say(error.message, "bad"));
});

byId("skip").addEventListener("click", () => byId("main").focus());

for (const id of ["new", "gather"]) {
  byId(id).addEventListener("submit", async (event) => {
    event.preventDefault();
    const fields = new FormData(event.target);
    if (id === "gather") ticked().forEach((name) => fields.append("files", name));
    try {
      await post(id, fields);
      byId(id).close();
      if (id === "gather") untick();
    } catch (error) {
      event.target.querySelector(".refusal").textContent = error.message;
    }
  });
}

byId("compare").addEventListener("submit", (event) => {
  event.preventDefault();
  byId("compare").close();
  choose(new FormData(event.target));
});

byId("head").addEventListener("change", (event) => choose({ file: chosen().get("file"), mapping: event.target.value }));

// The arrow keys go through the files, and through the tabs.
for (const [id, back, on] of [["files", "ArrowUp", "ArrowDown"], ["tabs", "ArrowLeft", "ArrowRight"]]) {
  byId(id).addEventListener("keydown", (event) => {
    const step = { [back]: -1, [on]: 1 }[event.key];
    if (!step || event.altKey) return;
    event.preventDefault();
    const links = [...byId(id).querySelectorAll("a")].filter((link) => !link.closest("[hidden]"));
    const next = links[links.indexOf(event.target) + step];
    next?.focus();
    next?.click();
  });
}

// Dropping files

// Unlike fetch, XMLHttpRequest tells how much has been sent.
function upload(file) {
  const { mostBytes, tooLarge } = byId("browse").dataset;
  if (file.size > Number(mostBytes)) throw new Error(`${file.name}: ${tooLarge}`);
  const notice = byId("upload");
  notice.firstElementChild.textContent = `Copying ${file.name}…`;
  notice.lastElementChild.value = 0;
  notice.hidden = false;
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.upload.onprogress = (event) => (notice.lastElementChild.value = event.loaded / (event.total || 1));
    request.onloadend = () => {
      notice.hidden = true;
      if (request.status === 200) resolve(JSON.parse(request.responseText).name);
      else reject(new Error(request.responseText || `${file.name} cannot be read. Drop a file, not a folder.`));
    };
    request.open("POST", `drop?${new URLSearchParams({ name: file.name })}`);
    request.setRequestHeader("Content-Type", "application/octet-stream");
    request.send(file);
  });
}

async function take(files, converting) {
  const refusals = [];
  byId("message").hidden = true;
  for (const file of files) {
    try {
      const name = await upload(file);
      choose({ file: name });
      if (name !== file.name) say(`Another ${file.name} is in the folder, so this one is ${name}.`, "open");
      if (converting) await post("convert", { file: name });
    } catch (error) {
      refusals.push(error.message);
    }
  }
  if (refusals.length) say(refusals.join("\n"), "bad");
}

byId("browse").addEventListener("change", (event) => {
  take([...event.target.files], false);
  event.target.value = "";
});

addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  event.dataTransfer.dropEffect = "copy";
  byId("drop").hidden = byId("app").hidden;
  for (const zone of document.querySelectorAll("[data-drop]")) zone.classList.toggle("over", zone.contains(event.target));
});

byId("drop").addEventListener("dragleave", (event) => {
  if (!event.relatedTarget) byId("drop").hidden = true;
});
// No mouse event comes during a drag, so one means that the drag has ended elsewhere.
byId("drop").addEventListener("mousemove", () => (byId("drop").hidden = true));

addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  byId("drop").hidden = true;
  take([...event.dataTransfer.files], event.target.closest("[data-drop]")?.dataset.drop === "convert");
});

follow();
