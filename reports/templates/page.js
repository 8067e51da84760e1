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

function addPlayer(controls, plot, slider, frames) {
  const button = element(controls, "button", { textContent: "Play" });
  const range = element(controls, "input", { type: "range", max: frames.length - 1, ariaLabel: "Time of day" });
  const label = element(controls, "output", { textContent: slider.steps[slider.active].label });
  range.value = slider.active;
  let timer = null;
  const pause = () => { timer = clearInterval(timer); button.textContent = "Play"; };
  const show = () => {
    const { data, traces } = frames[range.value];
    const column = (key) => data.map((trace) => trace[key] ?? []);
    label.textContent = slider.steps[range.value].label;
    Plotly.restyle(plot, { x: column("x"), y: column("y"), hovertext: column("hovertext") }, traces);
  };
  range.oninput = () => { pause(); show(); };
  button.onclick = () => {
    if (timer) return pause();
    if (range.value === range.max) range.value = 0;
    button.textContent = "Pause";
    timer = setInterval(() => { range.stepUp(); show(); if (range.value === range.max) pause(); }, 150);
  };
}

const printing = () => document.body.classList.contains("printing");

// A label gives way to the legend and to those before it: works in their order, then towns by size.
function thinLabels(plot) {
  const box = (each) => each.getBoundingClientRect();
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const isTown = (label) => plot.layout.annotations[label.dataset.index].name === "town";
  const labels = [...plot.querySelectorAll(".annotation")];
  const texts = [...plot.querySelectorAll(".scatterlayer .textpoint")];
  const [numbers, figures] = plot.closest(".map") ? [texts, []] : [[], texts];
  const taken = [...plot.querySelectorAll(".legend"), ...figures, ...labels.filter((l) => !isTown(l))].map(box);
  numbers.sort((a, b) => a.textContent - b.textContent);
  for (const label of [...numbers, ...labels.filter(isTown)]) {
    const own = box(label);
    const fits = own.right < box(plot).right && !taken.some((other) => meet(own, other));
    label.style.visibility = fits ? "" : "hidden";
    if (fits) taken.push(own);
  }
}

// A map is as tall as its shape asks for at this width, up to the height that it was given.
function paint(plot, data, layout) {
  const width = plot.parentElement.clientWidth || 320;
  const keys = 20 + (layout.coloraxis ? 70 : 0) + (data.some((trace) => trace.name) ? 90 : 0);
  const shaped = Math.max(200, width * layout.meta?.aspect) + keys;
  const touch = matchMedia("(pointer: coarse)").matches;  // dragging must scroll the page there
  const height = shaped < layout.height ? shaped : layout.height;
  const own = plot.closest(".map") ? firstScreen(plot, layout, width) : { height };
  const drawn = Plotly.newPlot(plot, data, structuredClone({ ...layout, ...own, width, dragmode: !touch && "zoom" }), {
    displaylogo: false,
    displayModeBar: touch || plot.closest(".card") ? false : "hover",
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  });
  if (plot.closest(".map")) plot.on("plotly_click", ({ points }) => pick(points[0].customdata));
  plot.on("plotly_afterplot", () => thinLabels(plot));
  thinLabels(plot);
  return drawn;
}

function draw(block) {
  const { data, layout: { sliders, updatemenus, ...layout }, frames } = JSON.parse(block.querySelector("script").textContent);
  const plot = block.querySelector(".plot");
  const controls = block.querySelector(".controls");
  if (sliders) addPlayer(controls, plot, sliders[0], frames);
  else if (updatemenus) addMenu(controls, plot, updatemenus[0], plot.ariaLabel);
  plot.repaint = () => paint(plot, plot.data ?? data, layout).then(() => controls.querySelector("select")?.onchange());
  return plot.repaint();
}

// Plotly misplaces a legend that wraps anew, so a figure is drawn afresh at each new width.
function resize() {
  for (const plot of document.querySelectorAll(".plot")) {
    const width = plot.parentElement.clientWidth;
    if (width !== plot.layout.width && width > 200) plot.repaint();
  }
}

// Paper cannot be unfolded.
function setPrinting(on) {
  for (const section of document.querySelectorAll("details")) {
    if (on) section.wasOpen = section.open;
    section.open = on || section.wasOpen;
  }
  document.body.classList.toggle("printing", on);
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
Promise.all([...document.querySelectorAll(".chart")].map(draw)).then(() => {
  addEventListener("resize", resize);
  addEventListener("toggle", resize, true);
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
  linkMapAndList();
  resize();  // a scroll bar may have appeared
  document.body.dataset.drawn = "true";
});
