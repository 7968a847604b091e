// Puts the workbench together. Every change ends in `update`, which asks what is lacking and shows what is known.

const PROGRESS_POLL_MS = 700;
const LEAST_MOBILE_MHZ = 700;
const view = { mode: null, is3d: false, receiver: null, building: null, task: null, exported: null, progress: "" };

const asked = (isWanted, more = {}) => (isWanted ? { tables: draft.tables, language: DATA.language, ...more } : null);
const withRelief = { hints: () => ({ relief: !isInRelief() && !draft.isMoving }), onAnswer: takeRelief };

// The contours come first. During a drag they never rest, so the plan and the raster take turns beside them.
function waitsItsTurn(own, other) {
  if (!draft.isMoving) return lanes.contours.isPending;
  return !own.flight && other.isPending && (other.flight !== null || other.started < own.started);
}

function takePosition() {
  const position = lanes.check.current?.position;
  if (!position || draft.isMoving) return;
  const hasMoved = String(position) !== String(draft.position);
  draft.position = position;
  showMast(position);
  if (hasMoved && !map.getBounds().contains(position)) map.panTo(position);
}

const lanes = {
  check: new Channel("check", { question: () => asked(true), path: "/api/check" }),
  contours: new Channel("contours", { question: () => asked(view.mode === "plan") }),
  plan: new Channel("plan", { question: () => asked(view.mode === "plan"), waits: () => waitsItsTurn(lanes.plan, lanes.coverage), ...withRelief }),
  coverage: new Channel("coverage", {
    question: () => asked(view.mode === "plan" && switches.get("raster"), { is_rough: draft.isMoving }),
    waits: () => waitsItsTurn(lanes.coverage, lanes.plan),
  }),
  exposure: new Channel("exposure", { question: () => asked(view.mode === "exposure"), ...withRelief }),
  zones: new Channel("zones", { question: () => asked(view.mode === "exposure"), waits: () => lanes.exposure.isPending }),
  path: new Channel("path", { question: () => asked(view.receiver, view.receiver) }),
};

// The first has the verdict, and the second the outlines.
function shownLanes() {
  if (view.mode === "plan") return [lanes.plan, lanes.contours, ...(switches.get("raster") ? [lanes.coverage] : [])];
  return view.mode ? [lanes.exposure, lanes.zones] : [];
}

const isBusy = () => Boolean(view.task) || Object.values(lanes).some((lane) => lane.isPending) || isSceneLoading();

function askAgain() {
  for (const lane of Object.values(lanes)) lane.forget();
  relief &&= { ...relief, mode: null };
  update();
}

function showStatus() {
  const hasFailed = [lanes.check, ...shownLanes()].some((lane) => lane.error);
  const state = view.task ?? (isBusy() || draft.isMoving ? "calculating" : hasFailed ? "no_answer" : "current");
  if (!isBusy()) view.progress = "";
  byId("status").textContent = draft.tables || view.task ? `${say(state)} ${view.progress}` : "";
  document.body.dataset.state = state;
  byId("outputs").setAttribute("aria-busy", state === "calculating");
}

async function pollProgress() {
  const steps = isBusy() ? await request("/api/progress").catch(() => ({})) : {};
  const [step, share] = steps.task ?? Object.values(steps).find(Boolean) ?? [];
  view.progress = step ? `${DATA.language === "en" ? `${step}: ` : ""}${Math.round(100 * share)} %` : "";
  showStatus();
  setTimeout(pollProgress, PROGRESS_POLL_MS);
}

const press = (id, isPressed) => byId(id).setAttribute("aria-pressed", isPressed);

function update() {
  if (draft.tables) for (const lane of Object.values(lanes)) lane.refresh();
  takePosition();
  showMap();
  if (draft.tables) {
    const name = draft.tables.site?.name ?? "geoemf";
    document.title = byId("title").textContent = hasUnsaved() ? `• ${name}` : name;
    for (const mode of ["plan", "exposure"]) press(`mode-${mode}`, view.mode === mode);
    press("view-map", !view.is3d);
    press("view-scene", view.is3d);
    byId("undo").disabled = !draft.past.length;
    byId("redo").disabled = !draft.future.length;
    for (const show of [showSliders, showOutputs, showPath, showBuilding, showScene, showFiles, showFaults]) show();
  }
  showStatus();
}

function showTab(chosen) {
  for (const name of ["mast", "settings", "files"]) {
    byId(name).hidden = name !== chosen;
    press(`tab-${name}`, name === chosen);
  }
  drawSettings();
  if (draft.tables) showFaults();
}

function openSite(site) {
  adoptSite(site);
  const isMobile = antennaTables().every((antenna) => parseFloat(antenna.frequency_mhz) >= LEAST_MOBILE_MHZ);
  view.mode = !site.tables.plan && isMobile ? "exposure" : "plan";
  map.invalidateSize().setView(site.position, view.mode === "plan" ? 11 : 17, { animate: false });
  showMast(site.position);
}

function onShortcut(event) {
  const action = { z: event.shiftKey ? redo : undo, y: redo, s: saveSite }[event.key?.toLowerCase()];
  const isTyping = event.target.matches("input:not([type=range], [type=checkbox])");
  if (!(event.ctrlKey || event.metaKey) || !action || !draft.tables || (isTyping && action !== saveSite)) return;
  event.preventDefault();
  if (isTyping) event.target.dispatchEvent(new Event("change"));
  action();
}

function listen() {
  const actions = {
    undo,
    redo,
    pin: pinVariant,
    unpin,
    restore: () => replaceTables(pins[view.mode].tables),
    "mode-plan": () => (view.mode = "plan"),
    "mode-exposure": () => (view.mode = "exposure"),
    "view-map": () => (view.is3d = false),
    "view-scene": () => (view.is3d = true),
    ...Object.fromEntries(["mast", "settings", "files"].map((name) => [`tab-${name}`, () => showTab(name)])),
  };
  for (const [id, action] of Object.entries(actions)) {
    byId(id).addEventListener("click", () => {
      action();
      update();
    });
  }
  byId("language").addEventListener("change", ({ target }) => {
    speak(target.value);
    drawSettings();
    update();
  });
  addEventListener("keydown", onShortcut);
}

async function startWorkbench() {
  fill(byId("language"), ...Object.entries(TEXTS).map(([value, texts]) => element("option", { value }, texts.own_name)));
  for (const build of [buildMap, buildSliders, buildProbe, buildFiles, listen]) build();
  showTab("mast");
  speak(navigator.language.slice(0, 2));
  try {
    let site;
    [schema, site] = await Promise.all([request("/api/schema"), request("/api/site")]);
    if (site.tables?.site.language) speak(site.tables.site.language.trim().toLowerCase());
    if (site.tables) openSite(site);
    else offerStart(site.folder);
  } catch (error) {
    tell(error.message, actionButton(say("try_again"), () => location.reload()));
  }
  update();
  pollProgress();
  document.body.dataset.ready = "true";
}

startWorkbench();
