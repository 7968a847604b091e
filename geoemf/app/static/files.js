// Saving, exporting and fetching.

const CHANGED_ON_DISK = 412;

function adoptSite(site) {
  if (draft.tables) draft.past.push(draftText());
  Object.assign(draft, { tables: site.tables, saved: JSON.stringify(site.tables), version: site.version, future: [] });
  draft.position = draft.firstPosition = site.position;
  byId("file-path").textContent = `${site.folder}/${site.file}`;
  document.body.classList.add("has-site");
  drawSettings();
}

// Runs a job that writes, and says what stopped it.
async function runTask(name, work) {
  if (view.task) return;
  view.task = name;
  update();
  try {
    await work();
  } catch (error) {
    if (error.status === CHANGED_ON_DISK) tell(error.message, actionButton(say("reload"), reloadSite));
    else if (error.status !== SUPERSEDED) tell(error.message.replace(/^the site: /gm, ""));
  }
  view.task = null;
  update();
}

async function saveDraft() {
  const tables = structuredClone(draft.tables);
  const { version } = await request("/api/site", { tables, version: draft.version }, "PUT");
  Object.assign(draft, { saved: JSON.stringify(tables), version });
}

const saveSite = () => hasUnsaved() && runTask("saving", saveDraft);

// The draft stays one undo away.
const reloadSite = () =>
  runTask("loading", async () => {
    adoptSite(await request("/api/site"));
    askAgain();
  });

const exportResults = (command, filing = false) =>
  runTask("exporting", async () => {
    fill(byId("exported"));
    if (hasUnsaved()) await saveDraft();
    view.exported = draft.saved;
    const { folder, files } = await request("/api/export", { command, filing, version: draft.version, language: DATA.language });
    const link = (name) => element("a", { href: withToken(`/results/${command}/${name}`), target: "_blank", rel: "noopener" }, name);
    fill(byId("exported"), element("p", {}, say("exported", { folder })), ...files.map(link), element("p", { class: "caution" }, say("export_is_older")));
  });

const fetchData = () =>
  runTask("fetching", async () => {
    showTab("files");
    fill(byId("fetched"));
    try {
      const command = view.mode === "exposure" ? "exposure" : null;
      const { status, warnings } = await request("/api/fetch", { tables: draft.tables, command, language: DATA.language });
      const rows = Object.entries(status).map(([kind, state]) => [say(`data_${kind}`), say(`state_${state}`)]);
      fill(byId("fetched"), valueTable(rows), ...warnings.map((text) => element("p", { class: "caution" }, text)));
    } finally {
      askAgain();
    }
  });

function buildFiles() {
  const actions = {
    save: saveSite,
    reload: reloadSite,
    fetch: fetchData,
    cancel: () => cancelJob("task"),
    "export-plan": () => exportResults("plan"),
    "export-filing": () => exportResults("plan", true),
    "export-coverage": () => exportResults("coverage"),
    "export-exposure": () => exportResults("exposure"),
  };
  for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
  addEventListener("beforeunload", (event) => hasUnsaved() && event.preventDefault());
}

function showFiles() {
  byId("save").disabled = !hasUnsaved() || Boolean(view.task);
  byId("cancel").hidden = !["exporting", "fetching"].includes(view.task);
  for (const button of byId("files").querySelectorAll("button")) button.setAttribute("aria-disabled", Boolean(view.task));
  const caution = byId("exported").querySelector(".caution");
  if (caution) caution.hidden = !differences(JSON.parse(view.exported), draft.tables).length;
}
