// Plotly's own menus and sliders suit a notebook. Here they become the browser's, which work on a
// phone, by keyboard, and with a thousand entries.

function element(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function unescaped(label) {
  return label.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
}

function addMenu(controls, plot, menu, title) {
  const select = element(controls, "select", { ariaLabel: title });
  for (const button of menu.buttons) element(select, "option", { textContent: unescaped(button.label) });
  select.selectedIndex = menu.active;
  select.onchange = () => Plotly.update(plot, ...structuredClone(menu.buttons[select.selectedIndex].args));
}

// All animations of a section share one player, which stands above them.
function addPlayer(section, plot, slider, frames) {
  const isFirst = !section.animations;
  (section.animations ??= []).push({ plot, frames });
  if (!isFirst) return;
  const controls = Object.assign(document.createElement("div"), { className: "controls player" });
  section.querySelector(".blocks").before(controls);
  const button = element(controls, "button", { textContent: "Play" });
  const range = element(controls, "input", { type: "range", max: frames.length - 1, ariaLabel: "Time of day" });
  const clock = element(controls, "output", {});
  range.value = slider.active;
  let timer = null;
  const pause = () => { timer = clearInterval(timer); button.textContent = "Play"; };
  section.showFrame = () => {
    clock.textContent = slider.steps[range.value].label;
    for (const { plot, frames } of section.animations) {
      const { data, traces } = frames[range.value];
      const column = (key) => data.map((trace) => trace[key] ?? []);
      Plotly.restyle(plot, { x: column("x"), y: column("y"), hovertext: column("hovertext") }, traces);
    }
  };
  range.oninput = () => { pause(); section.showFrame(); };
  button.onclick = () => {
    if (timer) return pause();
    if (range.value === range.max) range.value = 0;
    button.textContent = "Pause";
    timer = setInterval(() => { range.stepUp(); section.showFrame(); if (range.value === range.max) pause(); }, 150);
  };
}

const printing = () => document.body.classList.contains("printing");

// A map is as tall as its shape asks for at this width, up to the height that it was given.
function mapLayout(plot, data, layout, width) {
  const { x, y, dragmode } = viewOf(plot);
  const view = { dragmode, xaxis: { ...layout.xaxis, range: x }, yaxis: { ...layout.yaxis, range: y } };
  if (plot === firstMap) return { ...view, height: firstMapsHeight(width, layout.meta.aspect), margin: { l: 0, r: 0, t: 0, b: 0 } };
  const keys = 20 + (layout.coloraxis ? 70 : 0) + (data.some((trace) => trace.name) ? 90 : 0);
  return { ...view, height: Math.min(printing() ? 430 : layout.height, Math.max(200, width * layout.meta.aspect) + keys) };
}

function paint(plot, data, layout) {
  const width = plot.parentElement.clientWidth || 320;
  const own = plot.home ? mapLayout(plot, data, layout, width) : { dragmode: false };
  const options = { displayModeBar: false, doubleClick: false };
  const drawn = Plotly.newPlot(plot, data, structuredClone({ ...layout, ...own, width }), options);
  if (plot === firstMap) plot.on("plotly_click", ({ points }) => pick(points[0].customdata));
  if (plot.home) followMap(plot);
  return drawn;
}

function draw(block) {
  const { data, layout: { sliders, updatemenus, ...layout }, frames } = JSON.parse(block.querySelector("script").textContent);
  const plot = block.querySelector(".plot");
  const controls = block.querySelector(".controls");
  if (layout.meta?.aspect) makeMap(plot, layout);
  if (sliders) addPlayer(block.closest("details"), plot, sliders[0], frames);
  else if (updatemenus) addMenu(controls, plot, updatemenus[0], plot.ariaLabel);
  plot.repaint = () => paint(plot, plot.data ?? data, layout).then(() => controls.querySelector("select")?.onchange());
  return plot.repaint();
}

// Plotly misplaces a legend that wraps anew, so a figure is drawn afresh at each new width.
function resize() {
  for (const plot of document.querySelectorAll(".plot")) {
    const width = plot.parentElement.clientWidth;
    if (width !== plot.layout.width && width > 200) plot.repaint();
    else if (plot.home) label(plot);
  }
}

// Paper cannot be unfolded, nor a table on it scrolled.
function setPrinting(on) {
  if (on === printing()) return;
  const today = new Date().toLocaleDateString(isUs ? "en-US" : "en-GB", { dateStyle: "long" });
  for (const date of document.querySelectorAll(".date")) date.textContent = `Printed on ${today}`;
  for (const section of document.querySelectorAll("details")) {
    if (on) section.wasOpen = section.open;
    section.open = on || section.wasOpen;
  }
  document.body.classList.toggle("printing", on);
  for (const table of document.querySelectorAll("table")) {
    table.style.zoom = "";
    if (on) table.style.zoom = Math.min(1, table.parentElement.clientWidth / table.offsetWidth) || 1;
  }
  resize();
}

function sortBy(header) {
  const body = header.closest("table").tBodies[0];
  const sign = header.ariaSort === "ascending" ? -1 : 1;
  for (const other of header.parentElement.cells) other.ariaSort = null;
  header.ariaSort = sign > 0 ? "ascending" : "descending";
  const compare = (a, b) => a.dataset.key && b.dataset.key
    ? a.dataset.key - b.dataset.key
    : a.textContent.localeCompare(b.textContent, undefined, { numeric: true });
  const at = header.cellIndex;
  body.append(...[...body.rows].sort((a, b) => sign * compare(a.cells[at], b.cells[at])));
}

for (const header of document.querySelectorAll("th")) header.onclick = () => sortBy(header);
for (const button of document.querySelectorAll("[data-print]")) {
  button.onclick = () => {
    document.body.classList.toggle("with-appendices", button.dataset.print === "all");
    print();
  };
}
Promise.all([...document.querySelectorAll(".chart")].map(draw)).then(() => {
  addEventListener("resize", resize);
  addEventListener("toggle", resize, true);
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
  for (const section of document.querySelectorAll(".moves")) section.showFrame();
  linkMapAndList();
  resize();  // a scroll bar may have appeared
  document.body.dataset.drawn = "true";
});
