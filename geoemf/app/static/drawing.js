// The map. The answers' layers are drawn by the scripts of map.html.

const map = L.map("map", { zoomControl: false, zoomSnap: 0.25, minZoom: 1, maxZoom: 22, fadeAnimation: false });
const PINNED_COLOUR = "#7a2e8e";
const KEY_STEP_PX = 10;
const PLACE_LAYERS = ["antennas", "points", "buildings"];
// Which layers each answer gives to the map, and how high they lie.
const DRAWN = {
  contours: { zIndex: 490, takes: () => true },
  plan: { zIndex: 480, takes: (name) => !["site", "radials", "contours"].includes(name) },
  coverage: { zIndex: 420, takes: (name) => ["edge", "no_result"].includes(name) },
  zones: { zIndex: 480, takes: (name) => !PLACE_LAYERS.includes(name) },
  exposure: { zIndex: 460, takes: (name) => PLACE_LAYERS.includes(name) },
  pinned: { zIndex: 495, takes: () => true },
};
const drawings = {};
const switches = new Map([["raster", true], ["streets", false]]);
const isOn = (layer) => switches.get(layer.switch) ?? !layer.hidden;
const streets = L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", {
  attribution: "© OpenStreetMap contributors",
  maxNativeZoom: 19,
  maxZoom: 22,
  zIndex: 2,
  referrerPolicy: "origin",
});
const mastHandle = L.marker([0, 0], { draggable: true, autoPan: true, icon: L.divIcon({ className: "mast-handle", iconSize: [20, 20] }) });
let relief = null;
let framedMode = null;

function erase(name) {
  for (const layer of drawings[name]?.layers ?? []) {
    for (const renderer of new Set(layer.drawn.getLayers().map((shape) => shape.options.renderer))) renderer?.remove();
    layer.drawn.remove();
    map.getPane(`layer-${layer.name}`).remove();
  }
  for (const raster of drawings[name]?.rasters ?? []) raster.drawn.remove();
  delete drawings[name];
}

function draw(name, content) {
  if (drawings[name]?.content === content) return;
  erase(name);
  if (!content) return;
  const { words, step, meridian, rasterOpacity } = content;
  Object.assign(DATA, { words, step, meridian, rasterOpacity });
  const layers = content.layers.filter((layer) => DRAWN[name].takes(layer.name)).map((layer, index) => {
    const own = { ...layer, name: `${name}-${layer.name}`, switch: name === "pinned" ? name : layer.name };
    buildVectorLayer(own, DRAWN[name].zIndex - index);
    return own;
  });
  const rasters = (name === "coverage" ? content.rasters : []).map((raster) => ({ ...raster, drawn: rasterLayer(raster, 50).setOpacity(0.55) }));
  drawings[name] = { content, layers, rasters };
  return true;
}

const isInRelief = () => relief?.mode === view.mode && L.latLngBounds(relief.bounds).pad(-0.25).contains(draft.position);

function takeRelief({ answer }) {
  if (!answer?.map.shade) return;
  relief?.drawn.remove();
  relief = { mode: view.mode, bounds: answer.map.shade.bounds, drawn: shadeLayer(answer.map.shade).addTo(map) };
}

function frame(content) {
  if (!content || framedMode === view.mode) return;
  framedMode = view.mode;
  const around = L.latLng(content.site).toBounds(view.mode === "exposure" ? 120 : 0);
  map.fitBounds(around.extend(content.view), { padding: [20, 20], animate: false });
}

// The outlines of an answer, to be kept on the map in the pinned variant's colour.
function pinnedOutlines(content) {
  const symbol = { colour: PINNED_COLOUR, fill: null, fill_opacity: 0, width_px: 2.5, dashed: true, size_px: 0 };
  const layers = content.layers.filter((layer) => ["contours", "zones"].includes(layer.name)).map((layer) => {
    const service = layer.legend.length && layer.name === "contours" ? layer.symbols.findIndex((each) => each.width_px > 3) : -1;
    const symbols = layer.symbols.map((_, index) => (service < 0 || index === service ? symbol : { ...symbol, width_px: 0 }));
    return { ...layer, symbols, legend: [{ label: "", symbol }], labels: [], isPinned: true };
  });
  return { ...content, layers };
}

function keyEntry(name, isChecked, content) {
  const box = element("input", { type: "checkbox", "data-switch": name });
  box.checked = isChecked;
  box.addEventListener("change", () => {
    switches.set(name, box.checked);
    update();
    drawLabels();
  });
  return element("label", {}, box, content);
}

function showKey() {
  const [raster] = drawings.coverage?.rasters ?? [];
  const steps = raster?.steps.filter((step) => step.colour).map(({ label, colour }) => ({ label, symbol: patch(colour, 0.55) }));
  const entries = [
    view.mode === "plan" && ["raster", switches.get("raster"), [raster?.title, raster?.unit].filter(Boolean).join(", ") || say("coverage"), "polygon", steps?.reverse() ?? []],
    ...DATA.layers.filter((layer) => layer.features.length).map((layer) => [layer.switch, isOn(layer), layer.isPinned ? say("pinned") : layer.title, layer.kind, layer.legend]),
    ["streets", switches.get("streets"), say("streets"), "polygon", []],
  ].filter(Boolean);
  const holder = byId("key-entries");
  const text = JSON.stringify(entries.map(([name, , ...rest]) => [name, rest]));
  if (holder.dataset.shown === text) return;
  holder.dataset.shown = text;
  fill(holder, ...entries.map(([name, isChecked, ...legend]) => keyEntry(name, isChecked, legendEntry(...legend))));
}

const toggle = (layer, isShown) => (isShown ? layer.addTo(map) : layer.remove());

function showMap() {
  const shown = shownLanes();
  frame((view.mode === "plan" ? lanes.contours : lanes.exposure).answer?.map);
  const contents = { pinned: pins[view.mode]?.outlines, ...Object.fromEntries(shown.map((lane) => [lane.name, lane.answer?.map])) };
  const isNew = Object.keys(DRAWN).filter((name) => draw(name, contents[name])).length > 0;
  const before = DATA.layers.length;
  DATA.layers = Object.values(drawings).flatMap((drawing) => drawing.layers);
  for (const [name, { layers, rasters }] of Object.entries(drawings)) {
    const isStale = name !== "pinned" && !isFinal(lanes[name]);
    for (const layer of layers) {
      toggle(layer.drawn, isOn(layer));
      map.getPane(`layer-${layer.name}`).classList.toggle("stale", isStale);
    }
    for (const raster of rasters) raster.drawn.addTo(map).setOpacity(isStale ? 0.3 : 0.55);
  }
  toggle(streets, switches.get("streets"));
  for (const [mode, pin] of Object.entries(pins)) toggle(pin.spot, mode === view.mode && (switches.get("pinned") ?? true));
  if (isNew || before !== DATA.layers.length) drawLabels();
  showKey();
}

function placeMast({ lat, lng }, isMoving) {
  if (!draft.tables) return placeStart({ lat, lng });
  const place = L.latLng(lat, lng).wrap();
  moveMast(roundTo(place.lat, 6), roundTo(place.lng, 6), isMoving);
}

function showMast(position) {
  mastHandle.setLatLng(position).addTo(map).getElement().setAttribute("aria-label", say("mast_hint"));
}

function nudgeMast({ originalEvent: event }) {
  const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  if (!step) return;
  L.DomEvent.stop(event);
  const place = map.unproject(map.project(mastHandle.getLatLng()).add(L.point(step).multiplyBy(event.shiftKey ? 1 : KEY_STEP_PX)));
  mastHandle.setLatLng(place);
  placeMast(place, false);
}

function buildMap() {
  map.setView([30, 10], 2);
  map.createPane("labels").style.zIndex = 550;
  map.attributionControl.setPrefix("Leaflet");
  L.control.zoom({ position: "bottomright" }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  map.on("zoomstart", () => map.getPane("labels").replaceChildren());
  map.on("moveend", drawLabels);
  map.on("click", ({ latlng }) => {
    if (!draft.tables) placeStart(latlng);
    else if (view.mode === "plan" || !chooseBuildingAt(latlng)) probeAt(latlng.wrap().lat, latlng.wrap().lng);
  });
  mastHandle.on("drag", () => placeMast(mastHandle.getLatLng(), true));
  mastHandle.on("dragend", () => placeMast(mastHandle.getLatLng(), false));
  mastHandle.on("keydown", nudgeMast);
  new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(byId("map"));
}
