// The mast's position, and the sliders. A slider shows the first chosen antenna, and moves the others by as much.

const POWER_KEYS = { erp_w: 0, erp_kw: 30, erp_dbw: 0, eirp_w: 0, power_w: 0, power_dbm: -30 }; // with the step to dBW
const roundTo = (value, decimals) => Number(value.toFixed(decimals));
const asNumber = (value, key = "") => Number(typeof value === "string" ? typedNumber(value, key) : value);
const isInDecibels = (key) => key.includes("_db");
const shifted = (value, step) => roundTo(value + step, 3);

// `level` is a value's place on the slider, and `moved` the value after a step along it.
const SLIDERS = {
  height: {
    keys: ["height_agl_m", "height_above_roof_m"],
    step: 0.1,
    range: (level, key) => [0, Math.max(key === "height_agl_m" ? 60 : 15, 10 * Math.ceil(level / 5))],
  },
  power: {
    keys: Object.keys(POWER_KEYS),
    step: 0.1,
    range: (level) => [Math.min(0, 10 * Math.floor(level / 10) - 10), Math.max(50, 10 * Math.ceil(level / 10) + 10)],
    level: (value, key) => (isInDecibels(key) ? value : 10 * Math.log10(value)) + POWER_KEYS[key],
    moved: (value, step, key) => (isInDecibels(key) ? shifted(value, step) : Number((value * 10 ** (step / 10)).toPrecision(4))),
  },
  azimuth: {
    keys: ["azimuth_deg"],
    unset: 0,
    step: 1,
    range: () => [0, 359],
    level: (value) => (value + 360) % 360,
    moved: (value, step) => roundTo((value + step + 720) % 360, 3),
  },
  tilt: { keys: ["downtilt_deg"], unset: 0, step: 0.5, range: (level) => [Math.min(-10, Math.floor(level)), Math.max(20, Math.ceil(level))] },
};

const sliderKey = (slider, antenna) => slider.keys.find((key) => key in antenna) ?? slider.keys[0];
const chosenIndices = () => byId("scope").value.split(",").map(Number).filter((index) => antennaTables()[index]);
const levelOf = (slider, value, key) => (slider.level ?? Number)(asNumber([value ?? slider.unset].flat()[0], key), key);

// A listed pattern counts from true north, so it is turned by moving its values along. It points where its power does.
const RADIAL_STEP_DEG = 10;
const isListed = (slider, antenna) => slider === SLIDERS.azimuth && Array.isArray(antenna.attenuation_db);

function listedBearing(losses) {
  const sum = (along) => losses.reduce((total, loss, at) => total + 10 ** (-asNumber(loss) / 10) * along((at * Math.PI) / 18), 0);
  return (RADIAL_STEP_DEG * Math.round((Math.atan2(sum(Math.sin), sum(Math.cos)) * 18) / Math.PI) + 360) % 360;
}

function turnListed(antenna, start, turn) {
  const steps = Math.round(turn / RADIAL_STEP_DEG);
  if (!Number.isFinite(steps)) return;
  antenna.attenuation_db = start.attenuation_db.map((_, at, losses) => losses.at((at - steps) % losses.length));
  if (typeof start.azimuth_deg === "number" && start.downtilt_deg) antenna.azimuth_deg = SLIDERS.azimuth.moved(start.azimuth_deg, steps * RADIAL_STEP_DEG);
}

const sliderValue = (slider, antenna) => (isListed(slider, antenna) ? listedBearing(antenna.attenuation_db) : (antenna[sliderKey(slider, antenna)] ?? slider.unset));

// From the values at the gesture's start, so that rounding does not add up.
function slide(slider, level, start) {
  const firstKey = sliderKey(slider, start[chosenIndices()[0]]);
  const step = level - levelOf(slider, sliderValue(slider, start[chosenIndices()[0]]), firstKey);
  for (const index of chosenIndices()) {
    if (isListed(slider, start[index])) {
      turnListed(antennaTables()[index], start[index], step);
      continue;
    }
    const key = sliderKey(slider, start[index]);
    const move = (value) => (slider.moved ?? shifted)(asNumber(value, key), step, key);
    const value = start[index][key] ?? slider.unset;
    const moved = Array.isArray(value) ? value.map(move) : move(value);
    if ([moved].flat().every(Number.isFinite)) antennaTables()[index][key] = moved;
  }
}

function sliderRow(name, slider) {
  const range = element("input", { type: "range", id: `${name}-slider`, step: slider.step, "aria-labelledby": `${name}-label` });
  const box = element("input", { id: `${name}-value`, autocomplete: "off" });
  let start;
  range.addEventListener("input", () => {
    if (!draft.isMoving) start = structuredClone(antennaTables());
    edit(() => slide(slider, Number(range.value), start), { isMoving: true });
  });
  for (const event of ["change", "pointerup", "blur"]) range.addEventListener(event, () => draft.isMoving && edit(() => {}));
  box.addEventListener("change", () => {
    const [first] = chosenIndices();
    const key = sliderKey(slider, antennaTables()[first]);
    const value = readValue(box.value.trim(), key, schema.$defs.AntennaSection.properties[key]);
    edit(() => {
      slide(slider, levelOf(slider, value, key), structuredClone(antennaTables()));
      if (!isListed(slider, antennaTables()[first])) setValue([...antennaPath(first), key], value);
      delete box.dataset.shown;
    });
  });
  return element("div", { class: "slider field" }, element("label", { id: `${name}-label`, for: box.id }), box, range, faultLine([]));
}

// A box that is being typed in is left alone.
function showIn(box, text) {
  if (box.dataset.shown !== text || box !== document.activeElement) box.value = box.dataset.shown = text;
}

function showScopes() {
  const antennas = antennaTables();
  const all = [...antennas.keys()];
  const scopes = new Map(all.length > 1 ? [[String(all), say("all_antennas")]] : []);
  const bearingOf = (index) => antennas[index].azimuth_deg;
  for (const bearing of new Set(all.map(bearingOf))) {
    const sector = all.filter((index) => bearingOf(index) === bearing);
    if (sector.length > 1 && sector.length < all.length) scopes.set(String(sector), say("sector", { bearing: bearing ?? 0 }));
  }
  for (const index of all) scopes.set(String(index), antennas[index].name ?? `${index + 1}`);
  const select = byId("scope");
  if (draft.isMoving || select.dataset.shown === String([...scopes])) return;
  const chosen = select.value;
  select.dataset.shown = String([...scopes]);
  fill(select, ...[...scopes].map(([value, text]) => element("option", { value }, text)));
  if (scopes.has(chosen)) select.value = chosen;
}

function showSliders() {
  showScopes();
  const [first] = chosenIndices();
  byId("sliders").hidden = first === undefined;
  for (const [name, slider] of first === undefined ? [] : Object.entries(SLIDERS)) {
    const antenna = antennaTables()[first];
    const key = sliderKey(slider, antenna);
    const [range, level] = [byId(`${name}-slider`), levelOf(slider, sliderValue(slider, antenna), key)];
    range.step = isListed(slider, antenna) ? RADIAL_STEP_DEG : slider.step;
    const { unit } = schema.$defs.AntennaSection.properties[key];
    fill(byId(`${name}-label`), say(key), element("span", { class: "unit" }, ` ${unit}`));
    showIn(byId(`${name}-value`), shownValue(sliderValue(slider, antenna)));
    range.nextSibling.dataset.fault = pathKey([...antennaPath(first), key]);
    range.setAttribute("aria-valuetext", `${shownValue(sliderValue(slider, antenna))} ${unit}`);
    range.disabled = !Number.isFinite(level);
    if (range.disabled || draft.isMoving) continue;
    if (range !== document.activeElement || level > range.max || level < range.min) [range.min, range.max] = slider.range(level, key);
    range.value = level;
  }
  ["lat", "lon"].forEach((key, axis) => showIn(byId(key), String(draft.tables.site?.[key] ?? roundTo(draft.position[axis], 7))));
  showCautions();
}

// Figures that were stated for one place say nothing of another.
function showCautions() {
  const hasMoved = String(draft.position) !== String(draft.firstPosition);
  const onThisMast = [...antennaTables().keys()].filter((index) => !("lat" in antennaTables()[index]));
  const paths = [["site", "ground_asl_m"], ["plan", "heff15_m"], ...onThisMast.map((index) => [...antennaPath(index), "ground_asl_m"])];
  const stated = hasMoved ? paths.filter((path) => valueAt(path) !== undefined) : [];
  const text = stated.length ? say("does_not_follow", { keys: [...new Set(stated.map((path) => path.at(-1)))].join(", ") }) : "";
  if (byId("cautions").dataset.shown === text) return;
  byId("cautions").dataset.shown = text;
  const remove = actionButton(say("use_terrain"), () => edit(() => paths.forEach((path) => setValue(path, undefined))));
  fill(byId("cautions"), text && element("div", { class: "caution" }, text, remove));
}

function buildSliders() {
  fill(byId("sliders"), ...Object.entries(SLIDERS).map(([name, slider]) => sliderRow(name, slider)));
  for (const key of ["lat", "lon"]) {
    const box = element("input", { id: key, autocomplete: "off" });
    box.addEventListener("change", () => moveMast(...["lat", "lon"].map((id) => typedNumber(byId(id).value.trim()))));
    const label = element("label", { for: key, "data-say": key });
    byId("position").append(element("div", { class: "field" }, label, box, faultLine(["site", key])));
  }
  byId("scope").addEventListener("change", update);
}
