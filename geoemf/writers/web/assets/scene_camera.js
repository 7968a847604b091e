// The camera and the gestures that move it. Plotly's own gestures lack a pinch, and report a camera that lags
// behind the picture, so that a click would read out another building than the one under it.

const MOST_TILT = Math.PI / 2 - 0.002;
const CLICK_PX = 5;

// Angles in radians, from the south and above the horizon; lengths in widths of the ground.
const orbit = { centre: [0, 0, 0], turn: 0, tilt: 0, distance: 1 };

function orbitCamera() {
  const { centre, turn, tilt, distance } = orbit;
  const outward = [Math.sin(turn) * Math.cos(tilt), -Math.cos(turn) * Math.cos(tilt), Math.sin(tilt)];
  const point = ([x, y, z]) => ({ x, y, z });
  const eye = centre.map((value, axis) => value + distance * outward[axis]);
  return { center: point(centre), eye: point(eye), up: point([0, 0, 1]) };
}

// A view of the zones and masts, from the south-south-east or from straight above.
function aimOrbit(range, isFromAbove) {
  let reach = 0.42 * DATA.radius;
  for (const { x, y } of DATA.zones) {
    x.forEach((east, index) => (reach = Math.max(reach, Math.hypot(east, y[index]) / 1000)));
  }
  const [mast] = DATA.masts;
  const middle = (range[0] + range[1]) / 2;
  const target = mast ? (mast.base_m + mast.antenna_m) / 2 : middle;
  reach = Math.max(reach, mast ? 0.9 * (mast.antenna_m - mast.base_m) : 0);
  Object.assign(orbit, {
    centre: [0, 0, (target - middle) / (2 * DATA.radius)],
    turn: isFromAbove ? 0 : 0.385,
    tilt: isFromAbove ? MOST_TILT : 0.64,
    distance: ((isFromAbove ? 1.7 : 1.55) * reach * Math.max(1, innerHeight / innerWidth)) / DATA.radius,
  });
}

const within = (value, low, high) => Math.min(Math.max(value, low), high);
const zoomBy = (factor) => (orbit.distance = within(orbit.distance * factor, 0.03, 6));

function turnBy([across, down]) {
  orbit.turn -= across / 200;
  orbit.tilt = within(orbit.tilt + down / 200, 0, MOST_TILT);
}

function panBy([across, down]) {
  const { right, up, focal } = cameraFrame(orbitCamera(), 0);
  const shift = (axis) => ((down * up[axis] - across * right[axis]) * orbit.distance) / focal;
  orbit.centre = orbit.centre.map((value, axis) => value + shift(axis));
}

function listenToGestures(surface, onMove, onClick) {
  const pointers = new Map();
  const pixelOf = (event) => [event.clientX, event.clientY];
  let travelled = 0;
  surface.addEventListener("pointerdown", (event) => {
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pixelOf(event));
    travelled = pointers.size > 1 || event.button ? Infinity : 0;
  });
  surface.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), pixelOf(event)];
    if (!before) return;
    const other = [...pointers.values()].find((pixel) => pixel !== before);
    const step = minus(now, before);
    pointers.set(event.pointerId, now);
    travelled += Math.hypot(...step);
    if (travelled < CLICK_PX) return;
    if (other) {
      zoomBy((Math.hypot(...minus(before, other)) + 1) / (Math.hypot(...minus(now, other)) + 1));
      panBy(step.map((pixels) => pixels / 2));
    } else if (event.buttons > 1 || event.shiftKey) panBy(step);
    else turnBy(step);
    onMove();
  });
  surface.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled < CLICK_PX) onClick(pixelOf(event));
  });
  surface.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  surface.addEventListener("contextmenu", (event) => event.preventDefault());
  surface.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoomBy(Math.exp(event.deltaY / (event.deltaMode ? 20 : 700))); // some browsers count lines
    onMove();
  }, { passive: false });
}
