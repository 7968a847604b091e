// With no site: choosing a place, on a net of meridians and parallels.

const graticule = L.layerGroup();

function drawGraticule() {
  const bounds = map.getBounds();
  const step = [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10].find((each) => (bounds.getEast() - bounds.getWest()) / each < 14) ?? 30;
  graticule.clearLayers();
  const add = (from, to, degrees, anchor) => {
    L.polyline([from, to], { color: "#9aa5b1", weight: 1, interactive: false }).addTo(graticule);
    const icon = L.divIcon({ className: "map-label", html: `${roundTo(degrees, 3)}°`, iconAnchor: anchor });
    L.marker(from, { icon, interactive: false, keyboard: false }).addTo(graticule);
  };
  const [south, north] = [Math.max(bounds.getSouth(), -85), Math.min(bounds.getNorth(), 85)];
  for (let lon = step * Math.ceil(bounds.getWest() / step); lon < bounds.getEast(); lon += step) {
    add([north, lon], [south, lon], L.latLng(0, lon).wrap().lng, [-3, -2]);
  }
  for (let lat = step * Math.ceil(south / step); lat < north; lat += step) add([lat, bounds.getWest()], [lat, bounds.getEast()], lat, [-3, 16]);
}

function placeStart(place) {
  const { lat, lng } = L.latLng(place).wrap();
  [byId("start-lat").value, byId("start-lon").value] = [roundTo(lat, 6), roundTo(lng, 6)];
  mastHandle.setLatLng(place).addTo(map);
}

function offerStart(folder) {
  const form = byId("start");
  form.hidden = false;
  byId("key").open = true;
  byId("start-folder").textContent = folder;
  graticule.addTo(map);
  map.on("moveend", drawGraticule);
  drawGraticule();
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    runTask("saving", async () => {
      const entries = ["kind", "file", "lat", "lon"].map((key) => [key, byId(`start-${key}`).value.trim()]);
      const site = await request("/api/site", Object.fromEntries(entries));
      form.hidden = true;
      byId("key").open = false;
      map.off("moveend", drawGraticule);
      graticule.remove();
      openSite(site);
      tell(say("offer_fetch"), actionButton(say("fetch"), fetchData, { class: "main", id: "accept-fetch" }));
    });
  });
}
