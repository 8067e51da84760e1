// The first screen. Its whole state is a budget and a picked site, and the address holds both, as in
// #steps=3&site=S1. Every control changes the address, and `show` draws what that says.

const MOST_IN_THE_BRIEF = 10;  // works; the others are printed with the appendices
const cards = JSON.parse(document.getElementById("decision")?.textContent ?? "{}");
const firstMap = document.querySelector(".map .plot");
const card = document.querySelector(".card");
const menu = document.querySelector(".budget");
const rows = () => [...document.querySelectorAll(".works li:not([hidden]) button")];
const allSteps = Math.max(0, ...Object.values(cards).map(({ step }) => step));
let state = { steps: allSteps, site: null };

function stateInAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const [steps, site] = [address.get("steps"), address.get("site")];
  const isOffered = [...menu?.options ?? []].some(({ value }) => value === steps);
  return { steps: isOffered ? +steps : allSteps, site: Object.hasOwn(cards, site) ? site : null };
}

// Another budget is a step of the browser's history. Another site is not.
function change(changes) {
  const { steps, site } = { ...state, ...changes };
  const address = `#${new URLSearchParams({ ...steps < allSteps && { steps }, ...site && { site } })}`;
  if (location.href !== "about:srcdoc") history[steps === state.steps ? "replaceState" : "pushState"](null, "", address);
  show({ steps, site });
}

function show(next) {
  state = next;
  if (menu) menu.value = state.steps;
  for (const each of document.querySelectorAll(".recommendation")) each.hidden = +each.dataset.steps !== state.steps;
  for (const item of document.querySelectorAll(".works li")) {
    item.hidden = +item.dataset.step > state.steps;
    item.firstChild.ariaCurrent = item.firstChild.dataset.site === state.site ? "true" : null;
  }
  rows().forEach((row, index) => row.parentElement.classList.toggle("appendix", index >= MOST_IN_THE_BRIEF));
  const [more, left] = [document.querySelector(".more"), rows().length - MOST_IN_THE_BRIEF];
  if (more) more.textContent = left > 0 ? `The list goes on with ${left} more. They are printed with the appendices.` : "";
  card.hidden = !state.site;
  resize();
  if (state.site) fillCard(cards[state.site]);
  label(firstMap);
}

function pinWorks(sheet) {
  const lowest = sheet.overlay.firstChild;
  const mark = (node, [x, y], half) => {
    node.style.cssText = `left:${x - half}px;top:${y - half}px`;
    lowest.after(node);
  };
  let numbers = 0;
  for (const row of rows()) {
    const { site } = row.dataset;
    const at = sheet.pixels(cards[site].at);
    if (!at) continue;
    const { className, textContent } = row.querySelector(".rank");
    const title = cards[site].title;
    const pin = element(sheet.overlay, "button", { className, textContent, title, tabIndex: -1, onclick: () => pick(site) });
    if (site === state.site) pin.ariaCurrent = "true";
    if ((numbers++ < MOST_NUMBERS || site === state.site) && sheet.pin(pin, at)) continue;
    mark(Object.assign(pin, { className: className.replace("rank", "dot"), textContent: "" }), at, 4);
  }
  const at = state.site && !sheet.overlay.querySelector("[aria-current]") && sheet.pixels(cards[state.site].at);
  if (at) mark(element(sheet.overlay, "span", { className: "ring" }), at, 9);
}

function pick(site) {
  const before = rows().find((row) => row.ariaCurrent);
  change({ site: site ?? null });
  if (!state.site) return (before ?? document.querySelector(".map .buttons button")).focus();
  bringIntoView(firstMap, cards[site].at);
  const row = rows().find((each) => each.ariaCurrent);
  const list = row?.closest("ol");
  const isInView = row && row.offsetTop >= list.scrollTop && row.offsetTop + row.offsetHeight <= list.scrollTop + list.clientHeight;
  if (row && !isInView) list.scrollTop = row.offsetTop;
  if (!card.contains(document.activeElement)) card.focus({ preventScroll: true });
  card.scrollIntoView({ block: "nearest" });
}

// A work that the chosen budget does not reach is shown as it is today.
function fillCard({ title, place, today, final, step, lonlat }) {
  const item = rows().find((row) => row.ariaCurrent)?.parentElement;
  const isLeftOut = step > state.steps;
  const what = isLeftOut ? "This budget does not reach it" : item?.querySelector(".what").textContent;
  const sentences = [place, what].filter(Boolean).map((text) => `${text[0].toUpperCase()}${text.slice(1)}.`);
  card.querySelector("h3").textContent = title;
  card.querySelector("span").textContent = [...sentences, today, item || isLeftOut ? "" : final].join(" ").trim();
  card.querySelector(".reasons").replaceChildren(...item?.querySelector(".reasons").cloneNode(true).children ?? []);
  const [lon, lat] = (lonlat ?? []).map((degrees) => degrees.toFixed(5));
  const href = `https://www.openstreetmap.org/?mlat=${lat}&mlon=${lon}#map=14/${lat}/${lon}`;
  Object.assign(card.querySelector("a"), { href, hidden: !lonlat });
  const day = card.querySelector(".plot");
  if (!day) return;
  const index = isLeftOut ? -1 : day.layout.meta.sites.indexOf(state.site);
  day.closest(".day").hidden = index < 0;
  if (index < 0) return;
  card.querySelector("select").selectedIndex = index;
  day.repaint();
}

// Beside the list, the map takes what is left of the screen.
function firstMapsHeight(width, aspect) {
  const shaped = Math.max(300, width * aspect);
  if (printing()) return Math.min(shaped, 380);
  if (innerWidth < 860) return Math.min(shaped, 520);
  const top = firstMap.getBoundingClientRect().top + scrollY;
  return Math.min(700, Math.max(380, innerHeight - top - 90));
}

function addKey(bar) {
  const add = (text, className, style) => {
    const item = element(bar, "span", { className: "key" });
    element(item, "i", { className }).style.cssText = style;
    item.append(text);
  };
  const kinds = rows().map((row) => row.querySelector(".new"));
  if (kinds.some(Boolean)) add("New site", "new", "width:11px;height:11px");
  if (!kinds.every(Boolean)) add("Enlarged site", "enlarged", "width:11px;height:11px");
  for (const { name, line } of firstMap.data) {
    add(name, "", line ? `width:18px;height:${line.width}px;background:${line.color}` : "width:9px;height:9px;border:1px solid");
  }
}

function linkMapAndList() {
  if (!firstMap) return;
  addKey(document.querySelector(".map .bar"));
  // The second click of a double one may land on another row, since the card has opened.
  document.querySelector(".works ol")?.addEventListener("click", ({ target, detail }) => {
    if (detail < 2 && target.closest("button")) pick(target.closest("button").dataset.site);
  });
  card.querySelector(".close").onclick = ({ detail }) => detail < 2 && pick(null);
  card.querySelector("select")?.addEventListener("change", ({ target }) => {
    pick(card.querySelector(".plot").layout.meta.sites[target.selectedIndex]);
  });
  addEventListener("keydown", ({ key }) => key === "Escape" && state.site && pick(null));
  menu?.addEventListener("change", () => change({ steps: +menu.value }));
  for (const event of ["popstate", "hashchange", "pageshow"]) addEventListener(event, () => show(stateInAddress()));
  show(stateInAddress());
}
