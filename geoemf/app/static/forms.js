// Forms, made from the site file's schema.

let schema;
let fieldCount = 0;
const openTables = new Set();
const variantsOf = (entry) => entry.anyOf ?? [entry];
const tableName = (entry) => variantsOf(entry).find((variant) => variant.$ref)?.$ref.split("/").at(-1);
const tableOf = (entry) => schema.$defs[tableName(entry)];
const hasType = (entry, ...types) => variantsOf(entry).some((variant) => types.includes(variant.type));
// A file may give one table where the library counts a list of them.
const pathKey = (path) => path.filter((key) => key !== 0).join(".");
const faultLine = (path, attributes = {}) => element("div", { class: "fault", "data-fault": pathKey(path), ...attributes });

function helpOf(owner, key, entry) {
  const own = TEXTS[DATA.language].keys;
  return own?.[`${owner}.${key}`] ?? own?.[key] ?? entry.description;
}

function shownValue(value) {
  if (Array.isArray(value)) return value.join("; ");
  return isTable(value) ? Object.entries(value).map((pair) => pair.join(" = ")).join("; ") : String(value ?? "");
}

function readValue(text, key, entry) {
  if (!text) return undefined;
  const isNumeric = "unit" in entry;
  const one = (part) => (isNumeric ? typedNumber(part.trim(), key) : part.trim());
  if (hasType(entry, "object")) {
    const pairs = text.split(";").filter((part) => part.trim()).map((part) => part.split("="));
    return Object.fromEntries(pairs.map(([name, value = ""]) => [name.trim(), one(value)]));
  }
  if (!hasType(entry, "array")) return one(text);
  const parts = text.split(isNumeric ? /;|,\s/ : ";").filter((part) => part.trim()).map(one);
  return parts.length === 1 && entry.anyOf ? parts[0] : parts;
}

// The control of one key, and how to read it.
function controlFor(key, entry, value) {
  const choices = entry.enum ?? (entry.type === "boolean" ? [true, false] : null);
  if (!choices) {
    const control = element("input", { placeholder: shownValue(entry.default), autocomplete: "off", spellcheck: "false" });
    control.value = shownValue(value);
    return [control, () => readValue(control.value.trim(), key, entry)];
  }
  const options = [...new Set([undefined, ...choices, value])];
  const label = (option) => (option !== undefined ? String(option) : "default" in entry ? `(${entry.default})` : "");
  const control = element("select", {}, ...options.map((option) => element("option", {}, label(option))));
  control.selectedIndex = options.indexOf(value);
  return [control, () => options[control.selectedIndex]];
}

function labelled(control, key, entry, ...below) {
  control.id = `field-${fieldCount++}`;
  control.setAttribute("aria-describedby", `${control.id}-help`);
  const unit = entry.unit && entry.unit !== "1" && element("span", { class: "unit" }, ` ${entry.unit}`);
  const label = element("label", { for: control.id }, key, unit);
  return element("div", { class: "field" }, label, control, element("div", { id: `${control.id}-help` }, ...below));
}

function keyField(path, entry, help) {
  const [control, read] = controlFor(path.at(-1), entry, valueAt(path));
  control.dataset.key = pathKey(path);
  control.addEventListener("change", () => edit(() => setValue(path, read()), { keepsForms: true }));
  const expand = () => {
    openTables.add(pathKey(path));
    edit(() => setValue(path, { [Object.keys(tableOf(entry).properties)[0]]: valueAt(path) ?? "" }));
  };
  const more = tableOf(entry) && actionButton(say("more_keys"), expand);
  return labelled(control, path.at(-1), entry, faultLine(path), element("small", {}, help), more);
}

// Its fields are made when it is opened, since a site can have hundreds of antennas.
function foldedTable(path, title, help, contents, key = pathKey(path)) {
  const box = element("details", { "data-table": key }, element("summary", {}, title), faultLine(path));
  const build = () => {
    if (box.open && box.children.length === 2) box.append(element("p", { class: "soft" }, help), ...contents());
  };
  box.open = openTables.has(key);
  build();
  box.addEventListener("toggle", () => {
    openTables[box.open ? "add" : "delete"](key);
    build();
    showFaults();
  });
  return box;
}

function tableFields(path, owner) {
  const keys = Object.entries((schema.$defs[owner] ?? schema).properties).filter(([, entry]) => !("const" in entry));
  const isGiven = ([key]) => path.length > 0 && valueAt([...path, key]) !== undefined;
  return [...keys.filter(isGiven), ...keys.filter((pair) => !isGiven(pair))].map(([key, entry]) => {
    const [here, help] = [[...path, key], helpOf(owner, key, entry)];
    if (!tableOf(entry) || (hasType(entry, "string") && !isTable(valueAt(here)))) return keyField(here, entry, help);
    if (hasType(entry, "array")) return foldedTable(here, key, help, () => listFields(here, tableName(entry)), `${here}[]`);
    return foldedTable(here, key, help, () => tableFields(here, tableName(entry)));
  });
}

function listFields(path, owner) {
  const tables = () => [valueAt(path) ?? []].flat();
  const items = tables().map((table, index) => {
    const here = Array.isArray(valueAt(path)) ? [...path, index] : path;
    const remove = actionButton(say("remove"), () => edit(() => setValue(here, undefined)));
    return foldedTable(here, `${index + 1}. ${table.name ?? table.id ?? ""}`, "", () => [...tableFields(here, owner), remove]);
  });
  const add = () => {
    const { name, id, ...copied } = structuredClone(tables().at(-1) ?? {});
    openTables.add(pathKey([...path, tables().length]));
    edit(() => setValue(path, [...tables(), copied]));
  };
  return [...items, actionButton(say("add"), add)];
}

function drawSettings() {
  if (byId("settings").hidden) return;
  const { scrollTop } = byId("inputs");
  const focused = document.activeElement.closest("[data-table]")?.dataset.table;
  fill(byId("settings"), ...tableFields([], "Site"));
  byId("inputs").scrollTop = scrollTop;
  if (focused) document.querySelector(`[data-table="${CSS.escape(focused)}"] > summary`)?.focus({ preventScroll: true });
}

// Opens the forms at a key.
function revealKey(path) {
  path.forEach((_, depth) => openTables.add(pathKey(path.slice(0, depth + 1))).add(`${path.slice(0, depth + 1)}[]`));
  showTab("settings");
  byId("settings").querySelector(`[data-key="${CSS.escape(pathKey(path))}"]`)?.focus();
}

function showFaults() {
  const faults = (lanes.check.isCurrent && lanes.check.error?.faults) || [];
  for (const line of document.querySelectorAll("[data-fault]")) {
    // A fault in one number of a list belongs to the list's field.
    const isOwn = ({ path }) =>
      pathKey(path) === line.dataset.fault ||
      (line.closest(".field") && typeof path.at(-1) === "number" && pathKey(path.slice(0, -1)) === line.dataset.fault);
    line.textContent = faults.filter(isOwn).map(({ text }) => text).join(" ");
    line.closest(".field")?.querySelector("input, select").setAttribute("aria-invalid", Boolean(line.textContent));
  }
}
