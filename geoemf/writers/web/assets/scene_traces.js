// The scene's solids and lines, as Plotly traces in metres.

const GROUND_COLOUR = "#dfe3d5";
const INK = "#1f2933";
const metres = (millimetres) => Array.from(millimetres, (value) => value / 1000);
const inMetres = ({ x, y, z }) => ({ x: metres(x), y: metres(y), z: metres(z) });
const facesOf = ({ i, j, k }) => ({ i: [...i], j: [...j], k: [...k] });

// Plotly's lamp moves with the camera. Light is worked out here, so that it stays put as the view turns.
const UNLIT = { ambient: 1, diffuse: 0, specular: 0, fresnel: 0 };
const SUN = [-0.5, -0.35, 0.79];
const dimmed = (colour, light) => `rgb(${channels(colour).map((value) => Math.min(255, Math.round(value * light)))})`;

const emptyMesh = () => ({ type: "mesh3d", x: [], y: [], z: [], i: [], j: [], k: [], facecolor: [], lighting: UNLIT });
const emptyLines = (color, width) => ({ type: "scatter3d", mode: "lines", x: [], y: [], z: [], line: { color, width } });

function addPoints(trace, points) {
  for (const [x, y, z] of points) {
    trace.x.push(x);
    trace.y.push(y);
    trace.z.push(z);
  }
}

const addLine = (trace, points) => addPoints(trace, [...points, [null, null, null]]);

function addFace(mesh, corners, colour) {
  const first = mesh.x.length;
  addPoints(mesh, corners);
  for (let corner = 2; corner < corners.length; corner++) {
    mesh.i.push(first);
    mesh.j.push(first + corner - 1);
    mesh.k.push(first + corner);
    mesh.facecolor.push(colour);
  }
}

function wallColour([ax, ay], [bx, by], colour) {
  const facing = Math.abs((by - ay) * SUN[0] - (bx - ax) * SUN[1]) / (Math.hypot(bx - ax, by - ay) || 1);
  return dimmed(colour, 0.7 + 0.33 * facing);
}

function addWall(mesh, [ax, ay, aTop], [bx, by, bTop], base, colour) {
  const corners = [[ax, ay, base], [bx, by, base], [bx, by, bTop], [ax, ay, aTop]];
  addFace(mesh, corners, wallColour([ax, ay], [bx, by], colour));
}

function groundHeight(east, north) {
  const { z, known } = DATA.ground;
  const side = Math.sqrt(z.length);
  const [x, y] = [east, north].map((at) => Math.min(Math.max((at / DATA.radius + 1) / 2, 0), 1 - 1e-9) * (side - 1));
  const [at, u, v] = [Math.floor(y) * side + Math.floor(x), x % 1, y % 1];
  if (![0, 1, side, side + 1].every((step) => known[at + step])) return null;
  return ((z[at] * (1 - u) + z[at + 1] * u) * (1 - v) + (z[at + side] * (1 - u) + z[at + side + 1] * u) * v) / 1000;
}

function groundTrace() {
  const { x, y, z } = inMetres(DATA.ground);
  const span = DATA.radius / 30;
  const slope = (index, east, north) =>
    ((groundHeight(x[index] + east, y[index] + north) ?? z[index]) -
      (groundHeight(x[index] - east, y[index] - north) ?? z[index])) / (2 * span);
  const vertexcolor = z.map((_, index) => {
    const [eastward, northward] = [slope(index, span, 0), slope(index, 0, span)];
    const lit = (SUN[2] - SUN[0] * eastward - SUN[1] * northward) / Math.hypot(1, eastward, northward);
    return dimmed(GROUND_COLOUR, Math.max(0.55, 1 + 0.7 * (lit - SUN[2])));
  });
  return { type: "mesh3d", x, y, z, ...facesOf(DATA.ground), vertexcolor, lighting: UNLIT };
}

// The sides of the block of ground, which show its slope.
function plinthTrace(floor) {
  const plinth = emptyMesh();
  const steps = Math.sqrt(DATA.ground.z.length) - 1;
  for (const [east, north] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
    const edge = Array.from({ length: steps + 1 }, (_, step) => {
      const [x, y] = [east, north].map((side) => DATA.radius * (side || (2 * step) / steps - 1));
      return [x, y, groundHeight(x, y) ?? floor];
    });
    edge.slice(1).forEach((end, step) => addWall(plinth, edge[step], end, floor, "#c9c3b2"));
  }
  return plinth;
}

function gridTrace(spacing) {
  const grid = emptyLines("#b9bfae", 1.5);
  const reach = Math.floor(DATA.radius / spacing);
  const draped = (x, y) => {
    const height = groundHeight(x, y);
    return height === null ? [null, null, null] : [x, y, height + DATA.radius / 1200];
  };
  const along = Array.from({ length: 121 }, (_, step) => DATA.radius * (step / 60 - 1));
  for (let line = -reach; line <= reach; line++) {
    addLine(grid, along.map((at) => draped(line * spacing, at)));
    addLine(grid, along.map((at) => draped(at, line * spacing)));
  }
  return grid;
}

// The solids, which know the building of each face, and their edges.
function buildingTraces(layer) {
  const [solids, edges, owners] = [emptyMesh(), emptyLines("#4a5560", 1.5), []];
  const point = ({ x, y, z }, index) => [x[index] / 1000, y[index] / 1000, z[index] / 1000];
  const fillOf = (index) => layer.symbols[index].fill ?? layer.symbols[index].colour;
  const colourOf = (owner) => fillOf(layer.symbolIndices[owner]);
  const hasSkin = new Set(layer.skin?.owners);
  layer.skin?.owners.forEach((owner, face) => {
    const corners = [0, 1, 2].map((corner) => point(layer.skin.corners, 3 * face + corner));
    const colour = fillOf(layer.skin.symbolIndices[face]);
    addFace(solids, corners, corners[0][2] === corners[2][2] ? colour : wallColour(corners[0], corners[1], colour));
    owners.push(owner);
  });
  layer.roofOwners.forEach((owner, roof) => {
    if (hasSkin.has(owner)) return;
    addFace(solids, [0, 1, 2].map((corner) => point(layer.roofs, 3 * roof + corner)), colourOf(owner));
    owners.push(owner);
  });
  let vertex = 0;
  layer.ringOwners.forEach((owner, ring) => {
    const corners = Array.from({ length: layer.ringLengths[ring] }, () => point(layer.rings, vertex++));
    corners.slice(1).forEach((end, index) => {
      if (hasSkin.has(owner)) return;
      addWall(solids, corners[index], end, layer.bases[owner] / 1000, colourOf(owner));
      owners.push(owner, owner);
    });
    addLine(edges, corners.map(([x, y, z]) => [x, y, z + DATA.radius / 2000]));
  });
  return { solids, edges, owners };
}

function mastTraces() {
  const poles = emptyLines(INK, 5);
  const antennas = { type: "scatter3d", mode: "markers", x: [], y: [], z: [], marker: { color: INK, size: 3.5 } };
  for (const { east_m: x, north_m: y, base_m: base, antenna_m: top, azimuth_deg: azimuth } of DATA.masts) {
    addLine(poles, [[x, y, base], [x, y, top]]);
    addPoints(antennas, [[x, y, top]]);
    if (azimuth === null) continue;
    const [turn, length] = [(azimuth * Math.PI) / 180, DATA.radius / 30];
    addLine(poles, [[x, y, top], [x + length * Math.sin(turn), y + length * Math.cos(turn), top]]);
  }
  return [poles, antennas];
}

const zoneTrace = (zone) => ({
  type: "mesh3d",
  ...inMetres(zone),
  ...facesOf(zone),
  color: zone.colour,
  opacity: DATA.zoneOpacity,
  lighting: { ambient: 0.7, diffuse: 0.5, specular: 0.2, roughness: 0.6, fresnel: 0.1, facenormalsepsilon: 0, vertexnormalsepsilon: 0 },
});
