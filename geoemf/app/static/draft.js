// The site's tables as they are being changed, with undo and redo.

const MOST_UNDO_STEPS = 300;
const draft = { tables: null, saved: "", version: "", position: null, firstPosition: null, isMoving: false, past: [], future: [] };
const draftText = () => JSON.stringify(draft.tables);
const hasUnsaved = () => draft.tables !== null && differences(JSON.parse(draft.saved), draft.tables).length > 0;
const valueAt = (path, tables = draft.tables) => path.reduce((holder, key) => holder?.[key], tables);
const isTable = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
const antennaTables = () => [draft.tables.antenna ?? []].flat();
const antennaPath = (index) => (Array.isArray(draft.tables.antenna) ? ["antenna", index] : ["antenna"]);

// An undefined value removes the key, and with it any table that is left empty.
function setValue(path, value) {
  const [key, above] = [path.at(-1), path.slice(0, -1)];
  if (value !== undefined) {
    if (typeof valueAt(above) !== "object") setValue(above, {});
    valueAt(above)[key] = value;
    return;
  }
  const holder = valueAt(above);
  if (!holder) return;
  if (Array.isArray(holder)) holder.splice(key, 1);
  else delete holder[key];
  if (typeof above.at(-1) === "string" && !Object.keys(holder).length) setValue(above, undefined);
}

// All the steps of one drag are one change to undo.
function edit(change, { isMoving = false, keepsForms = false } = {}) {
  const before = draftText();
  change();
  anchorAssignment(JSON.parse(before).site);
  const hasChanged = draftText() !== before;
  if (hasChanged && !draft.isMoving) {
    draft.past = [...draft.past.slice(1 - MOST_UNDO_STEPS), before];
    draft.future = [];
  }
  draft.isMoving = isMoving && (hasChanged || draft.isMoving);
  if (!keepsForms) drawSettings();
  update();
}

// An assignment with no position is at the site. It must not travel with the mast, or every place would pass.
function anchorAssignment(before) {
  const assigned = draft.tables.plan?.assigned;
  const place = (site) => String(["lat", "lon", "x", "y"].map((key) => site?.[key]));
  if (!assigned || "lat" in assigned || place(before) === place(draft.tables.site)) return;
  [assigned.lat, assigned.lon] = before?.lat !== undefined ? [before.lat, before.lon] : draft.position;
  if (before?.ground_asl_m !== undefined) assigned.ground_asl_m ??= before.ground_asl_m;
}

function travel(from, to) {
  if (!from.length) return;
  to.push(draftText());
  draft.tables = JSON.parse(from.pop());
  draft.isMoving = false;
  drawSettings();
  update();
}

const undo = () => travel(draft.past, draft.future);
const redo = () => travel(draft.future, draft.past);

function replaceTables(tables) {
  draft.future = [];
  if (differences(tables, draft.tables).length) travel([JSON.stringify(tables)], draft.past);
}

function moveMast(lat, lon, isMoving = false) {
  edit(() => {
    for (const key of ["x", "y", "crs"]) delete draft.tables.site[key];
    Object.assign(draft.tables.site, { lat, lon });
  }, { isMoving });
}

// Each key that differs: its path, and its two values.
function differences(first, second, path = []) {
  const isNested = (value) => isTable(value) || (Array.isArray(value) && isTable(value[0]));
  if (!isNested(first) && !isNested(second)) return JSON.stringify(first) === JSON.stringify(second) ? [] : [[path, first, second]];
  if ([first, second].some((value) => value !== undefined && typeof value !== "object")) return [[path, first, second]];
  const keys = new Set([first, second].flatMap((table) => Object.keys(table ?? {})));
  return [...keys].flatMap((key) => differences(first?.[key], second?.[key], [...path, /^\d+$/.test(key) ? Number(key) : key]));
}

// Text that could be a thousand or one, such as 1,500, is left for the library to judge.
function typedNumber(text, key = "") {
  const isAmbiguous = /^[+-]?[1-9]\d{0,2},\d{3}$/.test(text) || (key.endsWith("_w") && /^[1-9]\d{0,2}\.\d{3}$/.test(text));
  return /^[+-]?\d+([.,]\d+)?$/.test(text) && !isAmbiguous ? Number(text.replace(",", ".")) : text;
}
