// What the map and the 3D view share. Users' text only ever becomes a text node.

const DATA = JSON.parse(document.getElementById("data").textContent);
const IS_PHONE = matchMedia("(max-width: 720px), (max-height: 480px)").matches;
const word = (key) => DATA.words[key];
document.documentElement.lang = DATA.language;

function element(tag, attributes, ...children) {
  const isSvg = ["svg", "path"].includes(tag);
  const node = isSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter(Boolean));
  return node;
}

// The inverse of `packed` in page.py.
async function unpack({ planes, low, data }) {
  const deflated = Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
  const stream = new Response(deflated).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const values = new Int32Array(bytes.length / planes);
  const mask = 256 ** planes - 1;
  for (let index = 0, value = 0; index < values.length; index++) {
    let folded = 0;
    for (let plane = 0; plane < planes; plane++) folded |= bytes[plane * values.length + index] << (8 * plane);
    value = (value + ((folded >>> 1) ^ -(folded & 1))) & mask;
    values[index] = low + value;
  }
  return values;
}

async function unpackAll(holder) {
  for (const [key, value] of Object.entries(holder)) {
    if (value && typeof value === "object") {
      if (value.planes) holder[key] = await unpack(value);
      else if (!["texts", "labels"].includes(key)) await unpackAll(value);
    }
  }
}

function figure(value, decimals, unit = "") {
  const digits = value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "").replace(".", DATA.decimalMark);
  return digits + (unit && unit !== "°" ? " " : "") + unit;
}

function distanceText(metres) {
  return metres < 1000 ? figure(metres, metres < 100 ? 1 : 0, "m") : figure(metres / 1000, 2, "km");
}

const bearingText = (degrees) => figure((Math.round(degrees * 10) / 10 + 360) % 360, 1, "°");
const channels = (colour) => [1, 3, 5].map((start) => parseInt(colour.slice(start, start + 2), 16));

function valueTable(rows) {
  const line = ([label, value]) => value && element("tr", {}, element("th", {}, label), element("td", {}, value));
  return element("table", { class: "values" }, ...rows.map(line));
}

function readout(title, rows) {
  return element("div", { class: "readout" }, title && element("h2", {}, title), valueTable(rows));
}

function featureReadout(layer, index) {
  const text = (column) => column.texts[column.indices[index]];
  return readout(text(layer.titles) || layer.title, layer.fields.map((field) => [field.label, text(field)]));
}

const MARKER_PATHS = {
  circle: (r) => `M${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0z`,
  square: (r) => `M${-r} ${-r}H${r}V${r}H${-r}z`,
  diamond: (r) => `M0 ${-r}L${r} 0L0 ${r}L${-r} 0z`,
  triangle: (r) => `M0 ${-r}L${r} ${r * 0.8}H${-r}z`,
};

function swatch(kind, symbol, width = 20, height = 14) {
  const shapes = {
    point: () => MARKER_PATHS[symbol.marker](Math.min(symbol.size_px, height - 2) / 2),
    line: () => "M-10 0H10",
    polygon: () => "M-9 -6H9V6H-9z",
  };
  const path = element("path", {
    d: shapes[kind](),
    fill: kind === "line" ? "none" : (symbol.fill ?? (kind === "point" ? symbol.colour : "none")),
    "fill-opacity": symbol.fill_opacity,
    stroke: symbol.colour,
    "stroke-width": Math.min(symbol.width_px, 2.5),
    "stroke-dasharray": symbol.dashed ? "4 3" : "none",
  });
  return element("svg", { width, height, viewBox: `${-width / 2} ${-height / 2} ${width} ${height}` }, path);
}

const patch = (colour, opacity = 1) => ({ fill: colour, fill_opacity: opacity, colour, width_px: 0 });

// A layer's name over its classes; a layer of one symbol has it beside the name.
function legendEntry(title, kind, legend) {
  const key = (symbol, text) => element("span", { class: "key" }, swatch(kind, symbol), text);
  const name = element("b", {}, title);
  if (legend.length === 1 && !legend[0].label) return element("span", { class: "entry" }, key(legend[0].symbol, name));
  const classes = element("div", { class: "classes" }, ...legend.map(({ label, symbol }) => key(symbol, label)));
  return element("span", { class: "entry" }, name, classes);
}

function opacitySlider(start, onChange) {
  const slider = element("input", { type: "range", min: 0, max: 100, value: 100 * start, "aria-label": word("opacity") });
  slider.addEventListener("input", () => onChange(slider.value / 100));
  return element("div", { class: "opacity" }, word("opacity"), slider);
}

// The mark tells the tones apart for a reader who cannot by their colours.
function verdictBanner({ tone, headline, details }) {
  const mark = element("span", { class: "mark", "aria-hidden": "true" }, { good: "✓", bad: "✕", doubt: "!" }[tone]);
  const words = element("div", {}, element("strong", {}, headline), ...details.map((line) => element("p", {}, line)));
  return element("div", { class: `verdict ${tone}`, role: "status" }, mark, words);
}

function addHeading(hint) {
  const warnings = element(
    "details",
    { class: "warnings" },
    element("summary", {}, `${word("warnings")} (${DATA.warnings.length})`),
    element("ul", {}, ...DATA.warnings.map((warning) => element("li", {}, warning))),
  );
  const details = element(
    "details",
    IS_PHONE ? {} : { open: "" },
    element("summary", {}, element("h1", {}, DATA.title)),
    DATA.subtitle && element("p", { class: "soft" }, DATA.subtitle),
    valueTable(DATA.facts),
    DATA.warnings.length && warnings,
    element("p", { class: "hint soft" }, hint),
  );
  const notice = DATA.notice && element("p", { class: "notice" }, DATA.notice);
  const verdict = DATA.verdict && verdictBanner(DATA.verdict);
  return document.body.appendChild(element("header", { class: "heading card" }, verdict, details, notice));
}
