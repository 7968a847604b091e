// What a click asks about: the path to a point, or a building.

const receiverSpot = L.circleMarker([0, 0], { radius: 5, color: "#fff", fillColor: "#1f2933", fillOpacity: 1, interactive: false, pane: "shadowPane" });
const pathLine = L.polyline([], { color: "#1f2933", weight: 1.5, interactive: false, pane: "shadowPane" });
const buildingOutline = L.polygon([], { color: "#000", weight: 3, fill: false, interactive: false, pane: "shadowPane" });
const MODEL_NAMES = { p1812: "P.1812", p1546: "P.1546" };

function probeAt(lat, lon) {
  view.receiver = lat === undefined ? null : { lat, lon };
  update();
}

// Heights are above the chord between the ends, so the ground bulges and the ray is straight.
function profileChart({ distance_km: km, ground_m: ground, clutter_m: clutter, ray_m: ray, fresnel_m: fresnel }) {
  const [upper, lower, cover] = [ray.map((m, at) => m + fresnel[at]), ray.map((m, at) => m - fresnel[at]), ground.map((m, at) => m + clutter[at])];
  const heights = [...ground, ...cover, ...upper];
  const [low, high] = [10 * Math.floor(heights.reduce((a, b) => Math.min(a, b)) / 10 - 1), 10 * Math.ceil(heights.reduce((a, b) => Math.max(a, b)) / 10)];
  const points = (line) => line.map((m, at) => `${km[at]} ${high - m}`);
  const filled = (line, colour) => element("path", { d: `M0 ${high - low}L${points(line).join("L")}V${high - low}z`, fill: colour });
  const chart = element(
    "svg",
    { viewBox: `0 0 ${km.at(-1)} ${high - low}`, preserveAspectRatio: "none", role: "img", "aria-label": say("profile") },
    filled(cover, "#7fae7a"),
    filled(ground, "#c9c3b2"),
    element("path", { d: `M${[...points(upper), ...points(lower).reverse()].join("L")}z`, fill: "#0072b2", "fill-opacity": 0.16 }),
    element("path", { d: `M${points(ray).join("L")}`, fill: "none", stroke: "#0072b2", "stroke-width": 1.5 }),
  );
  const axis = (name, ...texts) => element("div", { class: name }, ...texts.map((text) => element("span", {}, text)));
  return element("div", { class: "chart" }, axis("axis up", `${high} m`, `${(high + low) / 2} m`, `${low} m`), chart, axis("axis", "0", say("profile"), distanceText(1000 * km.at(-1))));
}

function pathFigures(answer) {
  const field = ([model, value]) => [MODEL_NAMES[model] ?? say(model), value === null ? "–" : figure(value, 1, "dB(µV/m)")];
  const rows = [
    ...Object.entries(answer.fields_dbuvm).reverse().map(field),
    [say("scope"), answer.antenna],
    [say("line_of_sight"), say(answer.is_line_of_sight ? "yes" : "no")],
    [say("bearing"), bearingText(answer.azimuth_deg)],
    [say("rx_height"), figure(answer.rx_height_m, 1, "m")],
  ];
  const title = answer.point.map((degrees) => degrees.toFixed(5)).join(", ");
  return element("div", {}, view.mode === "exposure" && element("p", { class: "caution" }, say("path_is_no_exposure")), readout(title, rows), ...answer.warnings.map((text) => element("p", { class: "soft" }, text)));
}

function showPath() {
  const { answer, error, isCurrent } = lanes.path;
  const holder = byId("probe");
  holder.hidden = !view.receiver;
  showOnce(holder, [answer, error, view.mode], () => [
    answer ? pathFigures(answer) : element("div", { class: error ? "problem" : "", style: "flex: 1; margin-top: 26px" }, error?.message),
    answer && profileChart(answer.profile),
    actionButton(say("close"), () => probeAt()),
  ]);
  for (const part of holder.querySelectorAll(":scope > div")) part.classList.toggle("stale", !isCurrent);
  const point = view.receiver && (typeof view.receiver.lat === "number" && typeof view.receiver.lon === "number" ? [view.receiver.lat, view.receiver.lon] : lanes.path.current?.point);
  if (point) pathLine.setLatLngs([mastHandle.getLatLng(), receiverSpot.setLatLng(point).getLatLng()]);
  for (const shape of [pathLine, receiverSpot]) toggle(shape, point);
}

const drawnBuildings = () => drawings.exposure?.layers.find((layer) => layer.switch === "buildings");
const buildingId = (layer, index) => layer.titles.texts[layer.titles.indices[index]];

function chooseBuildingAt(place) {
  const layer = drawnBuildings();
  const [found] = layer ? featuresAt(layer, place) : [];
  if (found) chooseBuilding(buildingId(layer, found.index));
  return Boolean(found);
}

function chooseBuilding(id) {
  view.building = id;
  update();
  byId("outputs").scrollTop = 0;
  byId("building").querySelector("[data-needed], button")?.focus();
}

// OpenStreetMap's site writes way/123 for w123, and the library takes both.
const statedIndex = (id) => [draft.tables.building ?? []].flat().findIndex((table) => String(table.id).replace(/^(?:(w)ay|(r)elation|(n)ode)\//, "$1$2$3") === id || table.id === id);

function factsForm(id, needs) {
  const tables = () => [draft.tables.building ?? []].flat();
  const index = statedIndex(id);
  const fields = ["height_m", "levels", "use"].map((key) => {
    const entry = schema.$defs.BuildingSection.properties[key];
    const [control, read] = controlFor(key, entry, tables()[index]?.[key]);
    Object.assign(control, { name: key, title: helpOf("BuildingSection", key, entry) });
    if (needs === `[[building]] ${key}`) control.dataset.needed = "";
    const fault = index >= 0 && faultLine(["building", index, key]);
    return { key, read, node: labelled(control, say(`building_${key}`), entry, fault) };
  });
  const buttons = element("div", { class: "buttons" }, element("button", { class: "main" }, say("state")), actionButton(say("close"), () => chooseBuilding(null)));
  const form = element("form", {}, element("div", { class: "pair" }, ...fields.map(({ node }) => node)), buttons);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const facts = fields.map(({ key, read }) => [key, read()]).filter(([, value]) => value !== undefined);
    const stated = facts.length ? [{ id: tables()[index]?.id ?? id, ...Object.fromEntries(facts) }] : [];
    const all = index < 0 ? [...tables(), ...stated] : tables().toSpliced(index, 1, ...stated);
    edit(() => setValue(["building"], all.length ? all : undefined));
  });
  return form;
}

// Where the missing fact is not the building's own, the way to its key.
function otherNeed(needs) {
  const [, table, key] = needs.match(/\[+(antenna|data)\]+ (\w+)/) ?? [];
  return key && actionButton(say("give_key", { key }), () => revealKey([...(table === "antenna" ? antennaPath(0) : [table]), key]));
}

function showBuilding() {
  const id = view.mode === "exposure" ? view.building : null;
  const layer = id && drawnBuildings();
  const found = layer?.features?.find(({ index }) => buildingId(layer, index) === id);
  const holder = byId("building");
  holder.hidden = !id;
  toggle(buildingOutline.setLatLngs(found?.paths ?? []), found);
  if (!id) return;
  if (!holder.children.length) holder.append(element("div", {}), element("div", {}));
  const [findings, facts] = holder.children;
  const needs = lanes.exposure.answer?.attention.find((each) => each.id === id)?.needs ?? "";
  showOnce(findings, [id, layer], () => [
    found ? featureReadout(layer, found.index) : readout(id, []),
    needs.startsWith("[[building]]") && element("p", { class: "caution" }, say(`ask_${needs.split(" ")[1]}`)),
    otherNeed(needs),
  ]);
  findings.classList.toggle("stale", !lanes.exposure.isCurrent);
  showOnce(facts, [id, statedIndex(id), JSON.stringify(draft.tables.building)], () => [factsForm(id, needs)]);
}

function buildProbe() {
  byId("receiver").addEventListener("submit", (event) => {
    event.preventDefault();
    const [lat, lon = ""] = byId("receiver-place").value.trim().split(/\s*;\s*|,?\s+/).map((text) => typedNumber(text));
    probeAt(lat, lon);
  });
}
