// The first screen: the works of the chosen budget, in the list and on the map, and a site's card.

const decision = JSON.parse(document.getElementById("decision")?.textContent ?? "{}");
const firstMap = document.querySelector(".map .plot");
const card = document.querySelector(".card");
const rows = () => [...document.querySelectorAll(".works li button")];
let picked = null;

function pinWorks(sheet) {
  const lowest = sheet.overlay.firstChild;
  const mark = (node, [x, y], half) => {
    node.style.cssText = `left:${x - half}px;top:${y - half}px`;
    lowest.after(node);
  };
  let numbers = 0;
  for (const row of rows()) {
    const { site } = row.dataset;
    const at = sheet.pixels(decision.sites[site].at);
    if (!at) continue;
    const { className, textContent } = row.querySelector(".rank");
    const title = decision.sites[site].title;
    const pin = element(sheet.overlay, "button", { className, textContent, title, tabIndex: -1, onclick: () => pick(site) });
    if (site === picked) pin.ariaCurrent = "true";
    if ((numbers++ < MOST_NUMBERS || site === picked) && sheet.pin(pin, at)) continue;
    mark(Object.assign(pin, { className: className.replace("rank", "dot"), textContent: "" }), at, 4);
  }
  const at = picked && !sheet.overlay.querySelector("[aria-current]") && sheet.pixels(decision.sites[picked].at);
  if (at) mark(element(sheet.overlay, "span", { className: "ring" }), at, 9);
}

function pick(site) {
  const before = rows().find((row) => row.ariaCurrent);
  picked = site ?? null;
  card.hidden = !picked;
  for (const row of rows()) row.ariaCurrent = row.dataset.site === picked ? "true" : null;
  resize();
  if (picked) {
    fillCard(decision.sites[picked]);
    bringIntoView(firstMap, decision.sites[picked].at);
    const row = rows().find((each) => each.ariaCurrent);
    if (row) row.closest("ol").scrollTop = row.offsetTop;
    if (!card.contains(document.activeElement)) card.focus({ preventScroll: true });
    card.scrollIntoView({ block: "nearest" });
  } else {
    (before ?? document.querySelector(".map .buttons button")).focus();
  }
  label(firstMap);
}

function fillCard({ title, place, text, lonlat }) {
  card.querySelector("h3").textContent = title;
  card.querySelector("span").textContent = place ? `${place[0].toUpperCase()}${place.slice(1)}. ${text}` : text;
  const [lon, lat] = (lonlat ?? []).map((degrees) => degrees.toFixed(5));
  const href = `https://www.openstreetmap.org/?mlat=${lat}&mlon=${lon}#map=14/${lat}/${lon}`;
  Object.assign(card.querySelector("a"), { href, hidden: !lonlat });
  const day = card.querySelector(".plot");
  if (!day) return;
  const index = day.layout.meta.sites.indexOf(picked);
  day.closest(".day").hidden = index < 0;
  if (index < 0) return;
  card.querySelector("select").selectedIndex = index;
  day.repaint();
}

// The final plan's works stand in the page. Those of the other budgets are listed when chosen.
function offerBudgets(menu) {
  const [list, caption] = [".works ol", ".works .order"].map((part) => document.querySelector(part));
  const final = { items: [...list.children], caption: caption.textContent };
  menu.onchange = () => {
    const budget = decision.budgets[menu.value];
    list.replaceChildren(...(budget?.works?.map(listItem) ?? final.items));
    caption.textContent = budget?.caption ?? final.caption;
    picked = null;
    card.hidden = true;
    for (const row of rows()) row.ariaCurrent = null;
    label(firstMap);
  };
}

function listItem([site, isNew, what], index) {
  const item = document.createElement("li");
  const button = element(item, "button", {});
  button.dataset.site = site;
  element(button, "span", { className: `rank ${isNew ? "new" : "enlarged"}`, textContent: index + 1 });
  const text = element(button, "span", {});
  element(text, "b", { textContent: `${decision.sites[site].title} ` });
  element(text, "small", { textContent: decision.sites[site].place });
  element(text, "div", { textContent: what });
  return item;
}

// Beside the list, the map takes what is left of the screen.
function firstMapsHeight(width, aspect) {
  const shaped = Math.max(300, width * aspect);
  if (printing()) return Math.min(shaped, 400);
  if (innerWidth < 860) return Math.min(shaped, 520);
  const top = firstMap.getBoundingClientRect().top + scrollY;
  return Math.min(700, Math.max(400, innerHeight - top - 90));
}

function addKey(bar) {
  const add = (text, className, style) => {
    const item = element(bar, "span", { className: "key" });
    element(item, "i", { className }).style.cssText = style;
    item.append(text);
  };
  const kinds = [...rows().map((row) => row.querySelector(".new")), ...decision.budgets.flatMap((b) => b.works ?? []).map((w) => w[1])];
  if (kinds.some(Boolean)) add("New site", "new", "width:11px;height:11px");
  if (!kinds.every(Boolean)) add("Enlarged site", "enlarged", "width:11px;height:11px");
  for (const { name, line } of firstMap.data) {
    add(name, "", line ? `width:18px;height:${line.width}px;background:${line.color}` : "width:9px;height:9px;border:1px solid");
  }
}

function linkMapAndList() {
  if (!firstMap) return;
  addKey(document.querySelector(".map .bar"));
  document.querySelector(".works ol")?.addEventListener("click", ({ target }) => pick(target.closest("button")?.dataset.site));
  card.querySelector(".close").onclick = () => pick(null);
  card.querySelector("select")?.addEventListener("change", ({ target }) => {
    pick(card.querySelector(".plot").layout.meta.sites[target.selectedIndex]);
  });
  addEventListener("keydown", ({ key }) => key === "Escape" && picked && pick(null));
  const menu = document.querySelector(".budget");
  if (menu) offerBudgets(menu);
}

