// The 3D view is the scene.html of the current draft. The next one loads unseen, and takes over the camera.

const READY_POLL_MS = 100;

function adoptScene(frame) {
  const page = frame.contentDocument;
  if (!frame.isConnected) return;
  if (!page?.querySelector("#scene")) {
    // The server keeps only its newest view, which may be that of a draft that was undone.
    frame.remove();
    lanes.zones.forget();
    return update();
  }
  const lacksWebGl = page.querySelector(".heading .notice:last-child")?.textContent === DATA.words.no_webgl;
  if (!page.body.dataset.ready && !lacksWebGl) return setTimeout(() => adoptScene(frame), READY_POLL_MS);
  const earlier = byId("scene").querySelector("iframe:not(.loading)");
  if (page.body.dataset.ready) {
    page.querySelector(".heading").hidden = true;
    if (earlier?.contentDocument.body.dataset.ready) {
      Object.assign(frame.contentWindow.eval("orbit"), structuredClone(earlier.contentWindow.eval("orbit")));
      frame.contentWindow.showCamera();
    }
    const picked = page.querySelector(".picked");
    new MutationObserver(() => {
      const [id, layer] = [picked.querySelector("h2")?.textContent, drawnBuildings()];
      picked.hidden = Boolean(layer?.titles.texts.includes(id));
      if (picked.hidden) chooseBuilding(id);
    }).observe(picked, { childList: true });
  }
  earlier?.remove();
  frame.classList.remove("loading");
  update();
}

function showScene() {
  const [holder, isShown] = [byId("scene"), view.mode === "exposure" && view.is3d];
  byId("views").hidden = view.mode !== "exposure";
  holder.hidden = !isShown;
  byId("map").inert = byId("key").hidden = isShown;
  const address = lanes.zones.current?.scene;
  if (lanes.zones.isCurrent && !address) fill(holder);
  if (isShown && address && holder.lastChild?.dataset.address !== address) {
    holder.querySelector(".loading")?.remove();
    const frame = element("iframe", { class: "loading", title: say("scene"), src: withToken(address), "data-address": address });
    frame.addEventListener("load", () => adoptScene(frame));
    holder.append(frame);
  }
  for (const frame of holder.querySelectorAll("iframe:not(.loading)")) frame.classList.toggle("stale", frame.dataset.address !== address);
}

const isSceneLoading = () => !byId("scene").hidden && byId("scene").querySelector(".loading") !== null;
