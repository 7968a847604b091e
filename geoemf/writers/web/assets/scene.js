// Puts the 3D view together.

const view = document.getElementById("scene");
const picked = element("aside", { class: "picked card", "aria-live": "polite" });
const compass = element(
  "svg",
  { class: "compass card", width: 52, height: 52, viewBox: "-26 -26 52 52" },
  element("path", { d: "M0 -8L6 19L0 14L-6 19z", fill: INK }),
  element("path", { d: "M-3.5 -11V-21L3.5 -11V-21", fill: "none", stroke: INK, "stroke-width": 1.6 }),
);
const traces = [];
const highlight = emptyLines("#000000", 6);
let isCameraDue = false;

function heightRange() {
  const range = [Infinity, -Infinity];
  for (const height of traces.flatMap((trace) => trace.z)) {
    if (height !== null) [range[0], range[1]] = [Math.min(range[0], height), Math.max(range[1], height)];
  }
  return range;
}

function showCamera() {
  if (isCameraDue) return;
  isCameraDue = true;
  requestAnimationFrame(() => {
    isCameraDue = false;
    compass.style.rotate = `${orbit.turn}rad`;
    Plotly.relayout(view, { "scene.camera": orbitCamera() });
  });
}

function currentFrame() {
  const [low, high] = view.layout.scene.zaxis.range;
  return cameraFrame(orbitCamera(), (low + high) / 2);
}

const restyle = (members, update) => Plotly.restyle(view, update, members.map((trace) => traces.indexOf(trace)));

function placeRows([east, north, height]) {
  const ground = groundHeight(east, north);
  return [
    [word("distance"), distanceText(Math.hypot(east, north))],
    [word("bearing"), bearingText((Math.atan2(east, north) * 180) / Math.PI)],
    !DATA.isFlat && [word("height"), figure(height, 1, "m")],
    ground !== null && height - ground > 0.2 && [word("above_the_ground"), figure(height - ground, 1, "m")],
  ].filter(Boolean);
}

function outlineOf(owner) {
  const { rings, ringLengths, ringOwners, bases } = DATA.buildings;
  const outline = emptyLines();
  let vertex = 0;
  ringOwners.forEach((ringOwner, ring) => {
    const first = vertex;
    vertex += ringLengths[ring];
    if (ringOwner !== owner) return;
    const corners = Array.from({ length: vertex - first }, (_, at) => vector(rings).map((axis) => axis[first + at] / 1000));
    addLine(outline, corners);
    for (const [x, y, z] of corners) addLine(outline, [[x, y, z], [x, y, bases[owner] / 1000]]);
  });
  return outline;
}

function pick(pixel, ground, buildings) {
  const frame = currentFrame();
  const place = (mast) => [mast.east_m, mast.north_m, mast.antenna_m];
  const masts = DATA.masts.filter((mast) => Math.hypot(...minus(onScreen(frame, place(mast)), pixel)) < 9);
  const onGround = firstHit(frame, pixel, ground);
  const onBuilding = buildings && buildings.solids.visible !== false ? firstHit(frame, pixel, buildings.solids) : {};
  let outline = emptyLines();
  if (masts.length) {
    const azimuth = (mast) => (mast.azimuth_deg === null ? [] : [[word("azimuth"), bearingText(mast.azimuth_deg)]]);
    picked.replaceChildren(...masts.map((mast) => readout(mast.name, [...placeRows(place(mast)).slice(2), ...azimuth(mast)])));
  } else if (onBuilding.depth < onGround.depth) {
    const owner = buildings.owners[onBuilding.face];
    picked.replaceChildren(featureReadout(DATA.buildings, owner));
    outline = outlineOf(owner);
  } else {
    picked.replaceChildren(...(onGround.point ? [readout(word("ground"), placeRows(onGround.point))] : []));
  }
  restyle([highlight], { x: [outline.x], y: [outline.y], z: [outline.z] });
}

function addLegend(entries, zones, range) {
  const switches = entries.map(([title, kind, legend, members]) => {
    const box = element("input", { type: "checkbox", checked: "" });
    box.addEventListener("change", () => restyle(members, { visible: box.checked }));
    return element("label", {}, box, legendEntry(title, kind, legend));
  });
  const buttons = ["reset_view", "from_above"].map((name, isFromAbove) => {
    const button = element("button", { type: "button" }, word(name));
    button.addEventListener("click", () => {
      aimOrbit(range, isFromAbove);
      showCamera();
    });
    return button;
  });
  document.body.append(
    element(
      "details",
      { class: "legend card", ...(IS_PHONE ? {} : { open: "" }) },
      element("summary", {}, word("layers")),
      ...switches,
      zones.length && opacitySlider(DATA.zoneOpacity, (opacity) => restyle(zones, { opacity })),
      element("div", { class: "views" }, ...buttons),
    ),
  );
}

function layoutFor(range) {
  const axis = (limits) => ({ visible: false, showspikes: false, range: limits });
  // A little wider than the ground, since Plotly drops whatever touches the ends of an axis.
  const across = axis([-1.01 * DATA.radius, 1.01 * DATA.radius]);
  return {
    margin: { l: 0, r: 0, t: 0, b: 0 },
    showlegend: false,
    paper_bgcolor: "rgba(0,0,0,0)",
    scene: {
      xaxis: across,
      yaxis: { ...across },
      zaxis: axis(range),
      aspectmode: "manual",
      aspectratio: { x: 1.01, y: 1.01, z: (range[1] - range[0]) / (2 * DATA.radius) },
      dragmode: "turntable",
      hovermode: false,
      camera: orbitCamera(),
    },
  };
}

async function buildScene() {
  await unpackAll(DATA);
  const hasWebGl = document.createElement("canvas").getContext("webgl");
  const heading = addHeading(word("scene_hint"));
  document.body.append(picked, compass, element("footer", { class: "credits soft", tabindex: 0 }, DATA.credits.join(" · ")));
  if (!hasWebGl) {
    heading.append(element("p", { class: "notice" }, word("no_webgl")));
    return;
  }
  const spacing = [1, 2, 5, 10, 20, 50, 100, 200, 500].find((step) => step >= DATA.radius / 8) ?? 1000;
  const [ground, grid, masts, zones] = [groundTrace(), gridTrace(spacing), mastTraces(), DATA.zones.map(zoneTrace)];
  const buildings = DATA.buildings && buildingTraces(DATA.buildings);
  const built = buildings ? [buildings.solids, buildings.edges] : [];
  traces.push(ground, grid, ...built, ...masts, highlight, ...zones);
  const [lowest, highest] = heightRange();
  const floor = lowest - DATA.radius / 40;
  const range = [floor - 1, highest + 1];
  traces.unshift(plinthTrace(floor));

  const single = (symbol) => [{ label: "", symbol }];
  const line = (colour, width) => single({ colour, width_px: width });
  const solid = ({ label, symbol }) => ({ label, symbol: { ...symbol, fill_opacity: 1 } });
  const entries = [
    [word("antennas"), "line", line(INK, 3), masts],
    ...DATA.zones.map((zone, index) => [zone.label, "polygon", single(patch(zone.colour, 0.7)), [zones[index]]]),
    buildings && [DATA.buildings.title, "polygon", DATA.buildings.legend.map(solid), [...built, highlight]],
    [`${word("grid")}, ${spacing} m`, "line", line(grid.line.color, 1.5), [grid]],
  ];
  addLegend(entries.filter(Boolean), zones, range);
  aimOrbit(range, false);
  await Plotly.newPlot(view, traces, layoutFor(range), { displayModeBar: false, responsive: true });
  showCamera();
  listenToGestures(document.getElementById("gestures"), showCamera, (pixel) => pick(pixel, ground, buildings));
  document.body.dataset.ready = "true";
}

buildScene();
