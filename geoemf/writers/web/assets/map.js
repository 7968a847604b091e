// Puts the map together. folium has made `map` by the time the data is unpacked.

// Leaflet takes names as markup, so it gets the browser's own serialisation of text nodes.
const markup = (text) => element("span", {}, text).outerHTML;

function addBackgrounds(control) {
  const offline = (DATA.shade ? shadeLayer(DATA.shade) : L.layerGroup()).addTo(map);
  if (!DATA.onlineMaps.length) {
    if (DATA.shade) control.addOverlay(offline, legendEntry(word("hillshade"), "polygon", [{ symbol: patch("#cfcfcd") }]).outerHTML);
    return;
  }
  control.addBaseLayer(offline, markup(word(DATA.shade ? "hillshade" : "offline")));
  for (const { title, url, ...options } of DATA.onlineMaps) {
    control.addBaseLayer(L.tileLayer(url, { ...options, maxZoom: 22, zIndex: 1 }), markup(title));
  }
}

function addLayers(control) {
  DATA.layers.forEach((layer, index) => {
    buildVectorLayer(layer, 490 - index);
    if (!layer.features.length) return;
    if (!layer.hidden) layer.drawn.addTo(map);
    control.addOverlay(layer.drawn, legendEntry(layer.title, layer.kind, layer.legend).outerHTML);
  });
  DATA.rasters.forEach((raster, index) => {
    raster.drawn = rasterLayer(raster, 100 - index);
    if (!raster.hidden) raster.drawn.addTo(map);
    const legend = raster.steps
      .filter((step) => step.colour)
      .map(({ label, colour }) => ({ label, symbol: patch(colour, DATA.rasterOpacity) }));
    const title = raster.unit ? `${raster.title}, ${raster.unit}` : raster.title;
    control.addOverlay(raster.drawn, legendEntry(title, "polygon", raster.counts ? legend.reverse() : legend).outerHTML);
  });
}

function setOpacity(opacity) {
  for (const raster of DATA.rasters) raster.drawn.setOpacity(opacity);
  for (const layer of DATA.layers) setFillOpacity(layer, opacity / DATA.rasterOpacity);
}

async function buildMap() {
  await unpackAll(DATA);
  const heading = addHeading(word("map_hint"));
  const side = innerWidth > 1100 ? 290 : 12;
  map.setMaxZoom(22).setMinZoom(2);
  map.fitBounds(DATA.view, {
    paddingTopLeft: [side, IS_PHONE ? heading.offsetHeight + 16 : 16],
    paddingBottomRight: [side, 24],
    animate: false,
  });
  map.createPane("labels").style.zIndex = 550;
  map.attributionControl.setPrefix("Leaflet").addAttribution(markup(DATA.credits.join(" · ")));
  Object.assign(map.attributionControl.getContainer(), { tabIndex: 0 }).classList.add("credits");
  L.control.scale({ imperial: false, maxWidth: 160 }).addTo(map);

  const control = L.control.layers(null, null, { collapsed: IS_PHONE, autoZIndex: false });
  addLayers(control);
  addBackgrounds(control);
  const panel = control.addTo(map).getContainer();
  panel.classList.add("legend");
  panel.querySelector("a").title = word("layers");
  panel.querySelector(".leaflet-control-layers-list").append(opacitySlider(DATA.rasterOpacity, setOpacity));

  map.on("zoomstart", () => map.getPane("labels").replaceChildren());
  map.on("moveend overlayadd overlayremove", drawLabels);
  drawLabels();
  listenToPointer();
  document.body.dataset.ready = "true";
}

buildMap();
