// Vector layers, their labels, and the features under the pointer.

const MOST_SVG_PATHS = 1500;
const MOST_SHAPED_MARKERS = 300;
const REACH_PX = IS_PHONE ? 12 : 5;

function pathStyle(kind, symbol, opacity) {
  return {
    color: symbol.colour,
    weight: symbol.width_px,
    stroke: symbol.width_px > 0,
    dashArray: symbol.dashed ? "7 5" : null,
    fill: kind === "point" || (kind === "polygon" && symbol.fill !== null),
    fillColor: symbol.fill ?? symbol.colour,
    fillOpacity: kind === "point" ? symbol.fill_opacity : Math.min(1, symbol.fill_opacity * opacity),
    radius: symbol.size_px / 2,
  };
}

function marker(place, symbol, pane) {
  const size = symbol.size_px + 2;
  const icon = L.divIcon({ html: swatch("point", symbol, size, size).outerHTML, iconSize: [size, size], className: "marker" });
  return L.marker(place, { icon, pane, interactive: false, keyboard: false });
}

function readFeatures(layer) {
  const features = new Map();
  let vertex = 0;
  layer.owners.forEach((index, path) => {
    const places = Array.from({ length: layer.lengths[path] }, () =>
      L.latLng(layer.lat[vertex] * DATA.step, DATA.meridian + layer.lon[vertex++] * DATA.step),
    );
    if (!features.has(index)) features.set(index, { index, paths: [] });
    features.get(index).paths.push(places);
  });
  return [...features.values()].map((feature) => ({
    ...feature,
    bounds: L.latLngBounds(feature.paths.flat()),
    symbol: layer.symbols[layer.symbolIndices[feature.index]],
  }));
}

function buildVectorLayer(layer, zIndex) {
  const pane = `layer-${layer.name}`;
  map.createPane(pane).style.zIndex = zIndex;
  layer.features = readFeatures(layer);
  const renderer = (layer.features.length > MOST_SVG_PATHS ? L.canvas : L.svg)({ pane, padding: 0.3 });
  const shapesOf = ({ paths, symbol }) => {
    const options = { ...pathStyle(layer.kind, symbol, 1), renderer, pane, symbol };
    if (layer.kind !== "point") return (layer.kind === "line" ? L.polyline : L.polygon)(paths, options);
    const isShaped = layer.features.length <= MOST_SHAPED_MARKERS;
    return paths.map(([place]) => (isShaped ? marker(place, symbol, pane) : L.circleMarker(place, options)));
  };
  layer.drawn = L.layerGroup(layer.features.flatMap(shapesOf));
}

function setFillOpacity(layer, opacity) {
  if (layer.kind !== "polygon") return;
  layer.drawn.eachLayer((shape) => shape.setStyle(pathStyle("polygon", shape.options.symbol, opacity)));
}

function encloses(rings, { lat, lng }) {
  let isInside = false;
  for (const ring of rings) {
    for (let index = 1; index < ring.length; index++) {
      const [a, b] = [ring[index - 1], ring[index]];
      if (a.lat > lat !== b.lat > lat && lng < a.lng + ((b.lng - a.lng) * (lat - a.lat)) / (b.lat - a.lat)) {
        isInside = !isInside;
      }
    }
  }
  return isInside;
}

function pixelsFrom(paths, point) {
  let least = Infinity;
  for (const path of paths) {
    const points = path.map((place) => map.project(place));
    points.forEach((end, index) => {
      least = Math.min(least, L.LineUtil.pointToSegmentDistance(point, points[index - 1] ?? end, end));
    });
  }
  return least;
}

// The nearest line, the smallest polygon round the place, or all points on the nearest spot.
function featuresAt(layer, place) {
  const point = map.project(place);
  const around = L.latLngBounds([-1, 1].map((sign) => map.unproject(point.add([sign * 24, sign * 24]))));
  let best = [];
  let least = Infinity;
  for (const feature of layer.features) {
    const { bounds, paths, symbol } = feature;
    if (!bounds.intersects(around)) continue;
    let score = Infinity;
    if (layer.kind !== "polygon") {
      const pixels = pixelsFrom(paths, point);
      if (pixels <= (layer.kind === "point" ? Math.max(REACH_PX, symbol.size_px / 2 + 1) : REACH_PX / 2)) score = pixels;
    } else if (encloses(paths, place)) {
      score = (bounds.getEast() - bounds.getWest()) * (bounds.getNorth() - bounds.getSouth());
    }
    if (score < least) [best, least] = [[feature], score];
    else if (score === least && best.length && layer.kind === "point") best.push(feature);
  }
  return best;
}

// The read-outs of each layer. Markers come first, then the polygons of the most detailed layer: a building before the zone over it.
function readoutsAt(place) {
  const rank = (layer) => ["point", "polygon", "line"].indexOf(layer.kind);
  return DATA.layers
    .filter((layer) => map.hasLayer(layer.drawn) && (layer.fields.length || layer.titles.texts.some(Boolean)))
    .sort((a, b) => rank(a) - rank(b) || (a.kind === "polygon" ? b.features.length - a.features.length : 0))
    .map((layer) => featuresAt(layer, place).map(({ index }) => featureReadout(layer, index)))
    .filter((readouts) => readouts.length);
}

// Labels are set in order of importance, and one that would touch another is left out.
function drawLabels() {
  const pane = map.getPane("labels");
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `11.5px ${getComputedStyle(pane).fontFamily}`;
  const screen = L.bounds(map.containerPointToLayerPoint([0, 0]), map.containerPointToLayerPoint(map.getSize()));
  const shown = DATA.layers.filter((layer) => map.hasLayer(layer.drawn));
  const taken = shown
    .filter((layer) => layer.kind === "point" && layer.features.length <= MOST_SHAPED_MARKERS)
    .flatMap((layer) => layer.features.map(({ paths }) => map.latLngToLayerPoint(paths[0][0])))
    .map((spot) => L.bounds(spot.subtract([5, 5]), spot.add([5, 5])));
  for (const panel of document.querySelectorAll(".heading, .legend")) {
    const { left, top, right, bottom } = panel.getBoundingClientRect();
    taken.push(L.bounds(screen.min.add([left, top]), screen.min.add([right, bottom])));
  }
  const labels = [];
  for (const layer of shown) {
    const gap = layer.kind === "point" ? Math.max(...layer.symbols.map((symbol) => symbol.size_px)) / 2 + 5 : 0;
    for (const [text, lat, lon] of layer.labels) {
      const spot = map.latLngToLayerPoint([lat, lon]);
      if (labels.length >= 150 || !screen.contains(spot)) continue;
      const width = ruler.measureText(text).width;
      const offsets = gap
        ? [[gap, -8], [-gap - width, -8], [-width / 2, gap], [-width / 2, -gap - 16]]
        : [[-width / 2, -8], [-width / 2, 8], [-width / 2, -24]];
      const box = offsets
        .map((offset) => L.bounds(spot.add(offset).subtract([3, 0]), spot.add(offset).add([width + 3, 16])))
        .find((trial) => screen.contains(trial) && !taken.some((other) => other.overlaps(trial)));
      if (!box) continue;
      taken.push(gap ? box : L.bounds(box.min.subtract([10, 9]), box.max.add([10, 9]))); // areas' names get air
      labels.push(element("span", { class: "map-label", style: `left:${box.min.x + 3}px;top:${box.min.y}px` }, text));
    }
  }
  pane.replaceChildren(...labels);
}
