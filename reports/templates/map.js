"use strict";

// Every map: its zoom and pan, its scale, and names and pins that do not cover each other.

const MOST_NUMBERS = 60;  // in view; further works are dots until the reader zooms in
const FIRST_TOWNS = 4;  // the largest get their place before the pins do
const PIN = 27;  // pixels, with the gap to the next
const isUs = document.body.dataset.units === "us";

const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const boxAt = (left, top, width, height) => ({ left, top, right: left + width, bottom: top + height });
const middle = ([low, high]) => (low + high) / 2;

// Takes the towns, the roads' names, the scale and the credit out of the figure, to draw them itself.
function makeMap(plot, layout) {
  const named = (name) => (layout.annotations ?? []).filter((each) => each.name === name);
  plot.towns = named("town");
  plot.roads = named("road");
  plot.home = [layout.xaxis.range, layout.yaxis.range];
  plot.view = { centre: plot.home.map(middle), zoom: 1 };
  element(plot.parentElement, "div", { className: "overlay" });
  const bar = Object.assign(document.createElement("div"), { className: "bar" });
  plot.parentElement.after(bar);
  addButtons(element(bar, "span", { className: "buttons" }), plot);
  if (named("scale").length) element(bar, "span", { className: "scale" });
  for (const note of named("note")) element(bar, "span", { textContent: note.text });
  const stays = (each) => !["town", "road", "scale", "note"].includes(each.name);
  layout.annotations = layout.annotations?.filter(stays);
  layout.shapes = layout.shapes?.filter(stays);
}

function addButtons(parent, plot) {
  const zoom = (factor) => () => look(plot, plot.view.centre, Math.min(256, Math.max(0.5, plot.view.zoom * factor)));
  const pan = (...steps) => () => {
    const moved = rangesOf(plot).map(([low, high], axis) => (low + high) / 2 + steps[axis] * (high - low) / 3);
    look(plot, moved, plot.view.zoom);
  };
  for (const [textContent, ariaLabel, onclick] of [
    ["+", "Zoom in", zoom(2)], ["−", "Zoom out", zoom(0.5)],
    ["←", "Pan west", pan(-1, 0)], ["↑", "Pan north", pan(0, 1)], ["↓", "Pan south", pan(0, -1)], ["→", "Pan east", pan(1, 0)],
    ["Reset", "Reset", () => look(plot, plot.home.map(middle), 1)],
  ]) element(parent, "button", { textContent, ariaLabel, onclick });
}

const rangesOf = (plot) => [plot.layout.xaxis.range, plot.layout.yaxis.range];

// On a touch screen a drag scrolls the page, until the reader has zoomed in.
function viewOf(plot) {
  const { centre, zoom } = plot.view;
  const [x, y] = plot.home.map(([low, high], axis) => [-1, 1].map((side) => centre[axis] + side * (high - low) / 2 / zoom));
  const drags = zoom > 1 || !matchMedia("(pointer: coarse)").matches;
  return { x, y, dragmode: drags && "pan" };
}

function look(plot, centre, zoom) {
  plot.view = { centre, zoom };
  const { x, y, dragmode } = viewOf(plot);
  Plotly.relayout(plot, { "xaxis.range": x, "yaxis.range": y, dragmode });
}

function bringIntoView(plot, point) {
  const isIn = rangesOf(plot).every(([low, high], axis) => Math.abs(point[axis] - (low + high) / 2) < 0.49 * (high - low));
  if (!isIn) look(plot, point, plot.view.zoom);
}

function followMap(plot) {
  plot.on("plotly_relayouting", () => plot.nextElementSibling.replaceChildren());
  plot.on("plotly_relayout", () => {
    plot.view.centre = rangesOf(plot).map(middle);
    label(plot);
  });
  label(plot);
}

// The room on a map, in pixels from its corner, and what has taken some of it.
class Sheet {
  constructor(plot) {
    const area = plot.querySelector(".nsewdrag").getBoundingClientRect();
    const frame = plot.parentElement.getBoundingClientRect();
    Object.assign(this, { overlay: plot.nextElementSibling, width: area.width, height: area.height, ranges: rangesOf(plot) });
    this.overlay.style.cssText = `left:${area.x - frame.x}px;top:${area.y - frame.y}px;width:${area.width}px;height:${area.height}px`;
    this.overlay.innerHTML = "<svg><path/></svg>";
    this.path = "";
    this.taken = [...plot.querySelectorAll(".legend, .annotation, .textpoint")]
      .map((each) => each.getBoundingClientRect())
      .map((box) => boxAt(box.x - area.x, box.y - area.y, box.width, box.height));
  }

  // Nothing for a point that is out of view.
  pixels([x, y]) {
    const [[west, east], [south, north]] = this.ranges;
    if (x >= west && x <= east && y >= south && y <= north) {
      return [this.width * (x - west) / (east - west), this.height * (north - y) / (north - south)];
    }
  }

  // Puts it at the first of these corners that is free, or else removes it.
  place(node, corners, width, height) {
    for (const [left, top] of corners) {
      const box = boxAt(left, top, width, height);
      const isInside = left >= 0 && top >= 0 && box.right <= this.width && box.bottom <= this.height;
      if (isInside && !this.taken.some((other) => meet(box, other))) {
        this.taken.push(box);
        node.style.cssText = `left:${left}px;top:${top}px`;
        return box;
      }
    }
    node.remove();
  }

  dot(x, y) {
    this.path += `M${x - 1},${y}a1,1 0 1,0 2,0a1,1 0 1,0 -2,0`;
  }

  town({ x, y, text }) {
    const at = this.pixels([x, y]);
    if (!at) return;
    const node = element(this.overlay, "span", { className: "town", textContent: unescaped(text).slice(2) });
    const [width, height] = [node.offsetWidth + 2, node.offsetHeight];
    const sides = [[4, -height / 2], [-width - 2, -height / 2], [-width / 2, -height - 3], [-width / 2, 3]];
    const further = [[15, -height / 2], [-width - 13, -height / 2], [-width / 2, -height - 14], [-width / 2, 14]];
    const corners = [...sides, ...further].map(([dx, dy]) => [at[0] + dx, at[1] + dy]);
    if (this.place(node, corners, width, height)) this.dot(...at);
  }

  road({ x, y, text }) {
    const at = this.pixels([x, y]);
    if (!at) return;
    const node = element(this.overlay, "span", { className: "road", textContent: unescaped(text) });
    const [width, height] = [node.offsetWidth + 2, node.offsetHeight + 1];
    const corners = [[0, 0], [0, -height], [0, height], [-width, 0], [width, 0]];
    this.place(node, corners.map(([dx, dy]) => [at[0] + dx - width / 2, at[1] + dy - height / 2]), width, height);
  }

  // A pin that has no room on its site stands aside, with a line to it.
  pin(node, [x, y]) {
    const width = Math.max(PIN, node.offsetWidth + 3);
    const box = this.place(node, around(x - width / 2 + 1.5, y - PIN / 2 + 1.5), width, PIN);
    if (!box) return false;
    this.path += `M${x},${y}L${box.left + width / 2 - 1.5},${box.top + PIN / 2 - 1.5}`;
    this.dot(x, y);
    return true;
  }
}

function* around(x, y) {
  yield [x, y];
  for (let radius = 10; radius < 200; radius += 7) {
    for (let angle = 0; angle < 2 * Math.PI; angle += 8 / radius) yield [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
  }
}

function label(plot) {
  if (!plot.offsetWidth) return;
  const sheet = new Sheet(plot);
  for (const town of plot.towns.slice(0, FIRST_TOWNS)) sheet.town(town);
  if (plot.closest(".map")) pinWorks(sheet);
  for (const road of plot.roads) sheet.road(road);
  for (const town of plot.towns.slice(FIRST_TOWNS)) sheet.town(town);
  sheet.overlay.querySelector("path").setAttribute("d", sheet.path);
  drawScale(plot, sheet.width);
}

function drawScale(plot, width) {
  const scale = plot.closest(".chart").querySelector(".scale");
  if (!scale) return;
  const [west, east] = plot.layout.xaxis.range;
  const most = 60 * (east - west) / width / (isUs ? 1.609344 : 1);
  const length = [5, 2, 1].map((step) => step * 10 ** Math.floor(Math.log10(most))).find((each) => each <= most);
  scale.innerHTML = `<i style="width:${60 * length / most}px"></i>${+length.toPrecision(1)} ${isUs ? "mi" : "km"}`;
}
