// Labelled native controls, small SVG charts and tables, shared by the explorers.

const OUTCOME_COLOURS = { efficacy: "#009e73", toxicity: "#d55e00" };
const UNIT = Array.from({ length: 201 }, (_, i) => i / 200);

function add(parent, tag, attributes = {}, text = null) {
  const inChart = tag === "svg" || parent instanceof SVGElement;
  const element = inChart
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, setting] of Object.entries(attributes)) element.setAttribute(name, setting);
  if (text !== null) element.textContent = text;
  return parent.appendChild(element);
}

function labelled(parent, label, tag, attributes) {
  const root = parent.closest(".r2dt-explorer");
  root.dataset.controls = Number(root.dataset.controls || 0) + 1;
  const id = `${root.id}-${root.dataset.controls}`;
  const box = add(parent, "div", { class: "control" });
  add(box, "label", { for: id }, label);
  return [box, add(box, tag, { id, ...attributes })];
}

// Read a slider's `setting()`. Its first notch stands for the exact start, which may lie between two.
function slider(parent, label, min, max, step, start, show = (number) => `${+number.toPrecision(3)}`) {
  const [box, input] = labelled(parent, label, "input", { type: "range", min, max, step });
  input.value = start;
  const notch = input.value;
  input.setting = () => (input.value === notch ? start : input.valueAsNumber);
  const readout = add(box, "span", { class: "readout", "aria-hidden": "true" });
  const update = () => {
    readout.textContent = show(input.setting());
    input.setAttribute("aria-valuetext", readout.textContent);
  };
  input.addEventListener("input", update);
  update();
  return input;
}

function menu(parent, label, choices, start = 0) {
  const [, select] = labelled(parent, label, "select", {});
  choices.forEach((choice, index) => add(select, "option", { value: index }, choice));
  select.selectedIndex = Math.min(start, choices.length - 1);
  return select;
}

function textBox(parent, label, attributes) {
  return labelled(parent, label, "input", { type: "text", autocomplete: "off", spellcheck: false, ...attributes })[1];
}

function button(parent, label, act) {
  const element = add(parent, "button", { type: "button" }, label);
  element.addEventListener("click", act);
  return element;
}

const press = (toggle, isOn) => toggle.setAttribute("aria-pressed", isOn);
const isPressed = (toggle) => toggle.getAttribute("aria-pressed") === "true";

// Two charts side by side on a phone are drawn narrower, so that their labels keep their size.
const pairedWidth = (width) => (matchMedia("screen and (max-width: 600px)").matches ? 165 : width);

function chart(parent, { title, xLabel, yLabel, xTicks = [0, 0.5, 1], yTicks = [0, 0.5, 1], width = 240 }) {
  const svg = add(parent, "svg", { viewBox: `0 0 ${width} 225`, role: "img", "aria-label": title });
  const x = (at) => 44 + ((width - 56) * at) / xTicks.at(-1);
  const y = (at) => 185 - (175 * at) / yTicks.at(-1);
  const text = (words, attributes) =>
    add(svg, "text", { "text-anchor": "middle", fill: "currentColor", ...attributes }, words);
  const line = (points, stroke, attributes = {}) =>
    add(svg, "polyline", {
      points: points.map(([across, up]) => `${x(across).toFixed(1)},${y(up).toFixed(1)}`).join(" "),
      fill: "none", stroke, "stroke-width": 2, ...attributes,
    });
  const guide = (points) => line(points, "currentColor", { "stroke-width": 0.6, opacity: 0.45 });
  const dot = (across, up, fill, r = 4) =>
    add(svg, "circle", { cx: x(across), cy: y(up), r, fill, stroke: "currentColor" });

  line([[0, yTicks.at(-1)], [0, 0], [xTicks.at(-1), 0]], "currentColor", { "stroke-width": 1 });
  xTicks.forEach((tick) => text(tick, { x: x(tick), y: 200 }));
  yTicks.forEach((tick) => text(tick, { x: 39, y: y(tick) + 4, "text-anchor": "end" }));
  text(xLabel, { x: x(xTicks.at(-1) / 2), y: 219 });
  text(yLabel, { transform: "translate(11 98) rotate(-90)" });
  return { line, guide, dot };
}

function marginalChart(parent, attitude, outcome, width = 240) {
  const curve = (p) => marginal(attitude, p, outcome === "efficacy");
  const xLabel = width < 200 ? outcome[0].toUpperCase() + outcome.slice(1) : `Probability of ${outcome}`;
  const plot = chart(parent, { title: `Marginal utility of ${outcome}`, xLabel, yLabel: "Utility", width });
  plot.guide([[0, curve(0)], [1, curve(1)]]);
  plot.guide([[attitude.reference, 0], [attitude.reference, 1]]);
  const corner = [-1e-9, 0, 1e-9].map((nudge) => attitude.reference + nudge); // a step is upright
  plot.line([...UNIT, ...corner].sort((a, b) => a - b).map((p) => [p, curve(p)]), OUTCOME_COLOURS[outcome]);
  return { plot, curve };
}

// Each row is {cells, colour, strong}.
function table(parent, header, rows) {
  const scroller = add(add(parent, "div", { class: "r2dt-table" }), "div", { class: "r2dt-scroll" });
  const element = add(scroller, "table");
  const head = add(add(element, "thead"), "tr");
  header.forEach((name, index) => add(head, "th", { class: index ? "r" : "l" }, name));
  const body = add(element, "tbody");
  for (const { cells, colour, strong } of rows) {
    const row = add(body, "tr", { class: strong ? "strong" : "" });
    cells.forEach((cell, index) => add(row, "td", { class: index ? "r" : "l" }, cell));
    if (colour) row.firstChild.prepend(add(row, "span", { class: "swatch", style: `background:${colour}` }));
  }
}

// Arrow keys belong to the control in focus, not to the page's chapter navigation.
function keepArrowKeys(root) {
  root.addEventListener("keydown", (event) => event.key.startsWith("Arrow") && event.stopPropagation());
}

// Draw now and whenever a control moves. What `draw` returns is also announced to screen readers.
// A Reset button returns the controls to where they stand now.
function redraw(root, draw) {
  const starts = [...root.querySelectorAll("input, select")].map((control) => [control, control.value]);
  const bar = add(root, "div", { class: "summary" });
  const status = add(bar, "p", { role: "status" });
  const view = add(root, "div");
  const update = () => {
    view.replaceChildren();
    status.textContent = draw(view);
  };
  button(bar, "Reset", () => {
    for (const [control, start] of starts) {
      control.value = start;
      control.dispatchEvent(new Event("input")); // for its readout; this does not reach the root
    }
    update();
  });
  root.addEventListener("input", update);
  keepArrowKeys(root);
  update();
}
