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
let currentCamera;

function heightRange() {
  const range = [Infinity, -Infinity];
  for (const height of traces.flatMap((trace) => trace.z)) {
    if (height !== null) [range[0], range[1]] = [Math.min(range[0], height), Math.max(range[1], height)];
  }
  return range;
}

// A view of the zones and masts, from the south-south-east or from straight above.
function cameraFor(range, isFromAbove) {
  let reach = 0.42 * DATA.radius;
  for (const { x, y } of DATA.zones) x.forEach((east, index) => (reach = Math.max(reach, Math.hypot(east, y[index]) / 1000)));
  const [mast] = DATA.masts;
  const middle = (range[0] + range[1]) / 2;
  const target = mast ? (mast.base_m + mast.antenna_m) / 2 : middle;
  reach = Math.max(reach, mast ? 0.9 * (mast.antenna_m - mast.base_m) : 0);
  const distance = ((isFromAbove ? 1.7 : 1.55) * reach * Math.max(1, innerHeight / innerWidth)) / DATA.radius;
  const z = (target - middle) / (2 * DATA.radius);
  const [east, north, up] = isFromAbove ? [0, -0.002, 1] : [0.3, -0.74, 0.6];
  return {
    center: { x: 0, y: 0, z },
    eye: { x: east * distance, y: north * distance, z: z + up * distance },
    up: { x: 0, y: 0, z: 1 },
  };
}

function followCamera(camera) {
  if (!camera) return;
  currentCamera = camera;
  const [east, north] = minus(vector(camera.center), vector(camera.eye));
  compass.style.rotate = `${-Math.atan2(east, north)}rad`;
}

const currentFrame = () => cameraFrame({ camera: currentCamera, zaxis: view.layout.scene.zaxis });

function restyle(members, update) {
  const indices = members.map((trace) => traces.indexOf(trace));
  return Plotly.update(view, update, { "scene.camera": currentCamera }, indices);
}

function placeRows([east, north, height]) {
  const ground = groundHeight(east, north);
  return [
    [word("Distance"), distanceText(Math.hypot(east, north))],
    [word("Bearing"), bearingText((Math.atan2(east, north) * 180) / Math.PI)],
    !DATA.isFlat && [word("Height"), figure(height, 1, "m")],
    ground !== null && height - ground > 0.2 && [word("Above the ground"), figure(height - ground, 1, "m")],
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
    const azimuth = (mast) => (mast.azimuth_deg === null ? [] : [[word("Azimuth"), bearingText(mast.azimuth_deg)]]);
    picked.replaceChildren(...masts.map((mast) => readout(mast.name, [...placeRows(place(mast)).slice(2), ...azimuth(mast)])));
  } else if (onBuilding.depth < onGround.depth) {
    const owner = buildings.owners[onBuilding.face];
    picked.replaceChildren(featureReadout(DATA.buildings, owner));
    outline = outlineOf(owner);
  } else {
    picked.replaceChildren(...(onGround.point ? [readout(word("Ground"), placeRows(onGround.point))] : []));
  }
  restyle([highlight], { x: [outline.x], y: [outline.y], z: [outline.z] });
}

function listenToPointer(ground, buildings) {
  let start = [0, 0];
  view.addEventListener("pointerdown", (event) => (start = [event.clientX, event.clientY]), true);
  view.addEventListener("pointerup", (event) => {
    const pixel = [event.clientX, event.clientY];
    if (Math.hypot(...minus(pixel, start)) < 5) pick(pixel, ground, buildings);
  }, true);
  for (const name of ["plotly_relayout", "plotly_relayouting"]) view.on(name, (change) => followCamera(change["scene.camera"]));
}

function addLegend(entries, zones, range) {
  const switches = entries.map(([title, kind, legend, members]) => {
    const box = element("input", { type: "checkbox", checked: "" });
    box.addEventListener("change", () => restyle(members, { visible: box.checked }));
    return element("label", {}, box, legendEntry(title, kind, legend));
  });
  const buttons = ["Reset view", "From above"].map((name, isFromAbove) => {
    const button = element("button", { type: "button" }, word(name));
    button.addEventListener("click", () => Plotly.relayout(view, { "scene.camera": cameraFor(range, isFromAbove) }));
    return button;
  });
  document.body.append(
    element(
      "details",
      { class: "legend card", ...(IS_PHONE ? {} : { open: "" }) },
      element("summary", {}, word("Layers")),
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
      camera: cameraFor(range, false),
    },
  };
}

async function buildScene() {
  await unpackAll(DATA);
  const hasWebGl = document.createElement("canvas").getContext("webgl");
  const heading = addHeading(word("Drag to turn, scroll to zoom, click to read out values."));
  document.body.append(picked, compass, element("footer", { class: "credits soft" }, DATA.credits.join(" · ")));
  if (!hasWebGl) {
    heading.append(element("p", { class: "notice" }, word("This browser cannot draw 3D views: WebGL is off.")));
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
    [word("Antennas"), "line", line(INK, 3), masts],
    ...DATA.zones.map((zone, index) => [zone.label, "polygon", single(patch(zone.colour, 0.7)), [zones[index]]]),
    buildings && [DATA.buildings.title, "polygon", DATA.buildings.legend.map(solid), [...built, highlight]],
    [`${word("Grid")}, ${spacing} m`, "line", line(grid.line.color, 1.5), [grid]],
  ];
  addLegend(entries.filter(Boolean), zones, range);
  const layout = layoutFor(range);
  followCamera(layout.scene.camera);
  await Plotly.newPlot(view, traces, layout, { displayModeBar: false, responsive: true });
  listenToPointer(ground, buildings);
  document.body.dataset.ready = "true";
}

buildScene();
