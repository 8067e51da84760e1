"use strict";

// The first screen: a site that is picked on the map or in the list is marked in both.

function pick(site) {
  const card = document.querySelector(".card");
  const known = JSON.parse(document.getElementById("sites").textContent)[site];
  card.hidden = !known;
  for (const row of document.querySelectorAll(".works button")) {
    row.ariaCurrent = row.dataset.site === site ? "true" : null;
  }
  ring(site);
  if (!known) return;
  card.querySelector("h3").textContent = known.title;
  card.querySelector("span").textContent = known.text;
  Object.assign(card.querySelector("a"), { href: known.link ?? "", hidden: !known.link });
  const day = card.querySelector(".plot");
  if (day) {
    card.querySelector("select").selectedIndex = day.layout.meta.sites.indexOf(site);
    day.repaint();
  }
  document.querySelector(".works [aria-current]")?.scrollIntoView({ block: "nearest" });
  card.scrollIntoView({ block: "nearest" });
}

function ring(site) {
  const plot = document.querySelector(".map .plot");
  const trace = plot.data.find((each) => each.customdata?.includes(site));
  const at = trace?.customdata.indexOf(site);
  const shapes = (plot.layout.shapes ?? []).filter((shape) => shape.name !== "picked");
  const ring = trace && {
    name: "picked", type: "circle", line: { color: "#e69f00", width: 4 },
    xsizemode: "pixel", xanchor: trace.x[at], x0: -16, x1: 16,
    ysizemode: "pixel", yanchor: trace.y[at], y0: -16, y1: 16,
  };
  Plotly.relayout(plot, { shapes: ring ? [...shapes, ring] : shapes });
}

// The map takes what is left of the screen, and keeps the network out from under the list and the card.
function firstScreen(plot, layout, width) {
  const side = document.querySelector(".side");
  const lies = !printing() && getComputedStyle(side).position === "absolute";
  const covered = lies ? side.offsetWidth + 20 : 0;
  const top = plot.getBoundingClientRect().top + scrollY;
  const below = 24 + (document.querySelector("header aside")?.offsetHeight ?? 0);
  const room = printing() ? 400 : Math.min(760, Math.max(440, innerHeight - top - below));
  const height = lies ? room : Math.min(room, Math.max(240, width * layout.meta.aspect));
  const [[west, east], [south, north]] = [layout.xaxis.range, layout.yaxis.range];
  const perPixel = Math.max((east - west) / (width - covered), (north - south) / height);
  const left = (west + east - perPixel * (width - covered)) / 2;
  const narrow = width < 600;
  return {
    height: height + (narrow ? 40 : 0), margin: { l: 0, r: 0, t: 0, b: 0 },
    xaxis: { ...layout.xaxis, range: [left, left + perPixel * width] },
    legend: { orientation: narrow ? "h" : "v", x: 0, y: narrow ? 0 : 1, yanchor: "top", font: { size: 11 }, bgcolor: "#ffffffb0" },
    modebar: { orientation: "v" },
  };
}

function linkMapAndList() {
  for (const row of document.querySelectorAll(".works button")) row.onclick = () => pick(row.dataset.site);
  document.querySelector(".close")?.addEventListener("click", () => pick(null));
}

