// What a click on the map reads out.

// Vincenty's inverse formula on WGS 84: Leaflet's sphere is up to 0.5 % off the tables.
function bearingAndDistance([fromLat, fromLon], to) {
  const { sin, cos, tan, atan, atan2, hypot, PI } = Math;
  const major = 6378137;
  const f = 1 / 298.257223563;
  const minor = major * (1 - f);
  const [u1, u2] = [fromLat, to.lat].map((lat) => atan((1 - f) * tan((lat * PI) / 180)));
  const apart = ((to.lng - fromLon) * PI) / 180;
  let lambda = apart;
  let east, north, arc, cos2Alpha, cosMid;
  for (let round = 0; round < 12; round++) {
    east = cos(u2) * sin(lambda);
    north = cos(u1) * sin(u2) - sin(u1) * cos(u2) * cos(lambda);
    arc = atan2(hypot(east, north), sin(u1) * sin(u2) + cos(u1) * cos(u2) * cos(lambda));
    if (arc === 0) return [0, 0];
    const sinAlpha = (cos(u1) * east) / sin(arc);
    cos2Alpha = 1 - sinAlpha ** 2;
    cosMid = cos2Alpha > 1e-15 ? cos(arc) - (2 * sin(u1) * sin(u2)) / cos2Alpha : 0;
    const c = (f / 16) * cos2Alpha * (4 + f * (4 - 3 * cos2Alpha));
    lambda = apart + (1 - c) * f * sinAlpha * (arc + c * sin(arc) * (cosMid + c * cos(arc) * (2 * cosMid ** 2 - 1)));
  }
  const q = cos2Alpha * ((major / minor) ** 2 - 1);
  const a = 1 + (q / 16384) * (4096 + q * (-768 + q * (320 - 175 * q)));
  const b = (q / 1024) * (256 + q * (-128 + q * (74 - 47 * q)));
  const shortening = b * sin(arc) * (cosMid + (b / 4) * cos(arc) * (2 * cosMid ** 2 - 1));
  return [((atan2(east, north) * 180) / PI + 360) % 360, minor * a * (arc - shortening)];
}

function radialRow({ label, unit, decimals, azimuths, distances, counts, scale, noResult }, bearing, km) {
  const far = distances.findIndex((distance, index) => index > 0 && distance >= km);
  if (far < 0 || km < distances[0]) return null;
  const outward = Math.log(km / distances[far - 1]) / Math.log(distances[far] / distances[far - 1]);
  const next = Math.max(0, azimuths.findIndex((azimuth) => azimuth > bearing));
  const last = (next + azimuths.length - 1) % azimuths.length;
  const round = ((bearing - azimuths[last] + 360) % 360) / ((azimuths[next] - azimuths[last] + 360) % 360 || 360);
  const along = (radial) => {
    const [inner, outer] = counts.subarray(radial * distances.length + far - 1);
    return inner === noResult || outer === noResult ? NaN : inner + (outer - inner) * outward;
  };
  const value = (along(last) * (1 - round) + along(next) * round) / scale;
  return [label, Number.isNaN(value) ? word("no_result") : figure(value, decimals, unit)];
}

function placeReadout(place) {
  const rows = DATA.rasters.map((raster) => cellRow(raster, place));
  if (DATA.site) {
    const [bearing, metres] = bearingAndDistance(DATA.site, place);
    rows.push(...DATA.readouts.map((table) => radialRow(table, bearing, metres / 1000)));
    rows.push([word("distance"), distanceText(metres)], [word("bearing"), bearingText(bearing)]);
  }
  const { lat, lng } = place.wrap();
  rows.push(["WGS 84", `${lat.toFixed(5)}, ${lng.toFixed(5)}`]);
  return readout("", rows.filter(Boolean));
}

function listenToPointer() {
  const tooltip = L.tooltip({ direction: "top", offset: [0, -10], opacity: 0.97 });
  const popup = L.popup({ minWidth: 250, maxWidth: IS_PHONE ? 260 : 320, maxHeight: 0.62 * innerHeight });
  popup.options.autoPanPaddingTopLeft = IS_PHONE ? [8, 110] : [300, 10];
  popup.options.autoPanPaddingBottomRight = IS_PHONE ? [8, 8] : [304, 10];
  map.on("click", ({ latlng, originalEvent }) => {
    const place = originalEvent ? map.mouseEventToLatLng(originalEvent) : latlng;
    const [first = [], ...others] = readoutsAt(place);
    tooltip.close();
    const blocks = [...first, placeReadout(place), ...others.slice(0, IS_PHONE ? 0 : 2).flat()];
    popup.setLatLng(place).setContent(element("div", {}, ...blocks)).openOn(map);
  });
  map.on("mousemove", ({ originalEvent }) => {
    const place = map.mouseEventToLatLng(originalEvent);
    const isFree = !popup.isOpen() && !originalEvent.buttons && !originalEvent.target.closest(".leaflet-control");
    const [first] = isFree ? readoutsAt(place) : [];
    tooltip.options.direction = originalEvent.clientY < innerHeight / 3 ? "bottom" : "top";
    tooltip.options.offset = [0, tooltip.options.direction === "top" ? -10 : 14];
    if (first) tooltip.setLatLng(place).setContent(first[0]).openOn(map);
    else tooltip.close();
  });
  map.on("mouseout", () => tooltip.close());
}
