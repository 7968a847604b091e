// What lies under the pointer. Plotly's own picking stops at a translucent zone and ignores touch.

const HALF_FIELD_OF_VIEW = Math.PI / 8; // Plotly's, from the middle to the top
const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = (a) => a.map((value) => value / Math.hypot(...a));
const vector = ({ x, y, z }) => [x, y, z];

// The camera in metres. Plotly counts from the middle of the axes' box, in units of its width.
function cameraFrame(camera, middleHeight) {
  const middle = [0, 0, middleHeight];
  const eye = vector(camera.eye).map((value, axis) => middle[axis] + value * 2 * DATA.radius);
  const forward = unit(minus(vector(camera.center), vector(camera.eye)));
  const right = unit(cross(forward, vector(camera.up)));
  return { eye, forward, right, up: cross(right, forward), focal: innerHeight / 2 / Math.tan(HALF_FIELD_OF_VIEW) };
}

function onScreen({ eye, forward, right, up, focal }, point) {
  const offset = minus(point, eye);
  const scale = focal / dot(offset, forward);
  return [innerWidth / 2 + scale * dot(offset, right), innerHeight / 2 - scale * dot(offset, up)];
}

// The nearest face that the ray through a pixel meets, by Möller and Trumbore's test.
function firstHit({ eye, forward, right, up, focal }, [across, down], mesh) {
  const ray = forward.map((value, axis) =>
    value + (right[axis] * (across - innerWidth / 2) + up[axis] * (innerHeight / 2 - down)) / focal);
  const corner = (index) => [mesh.x[index], mesh.y[index], mesh.z[index]];
  const hit = { depth: Infinity };
  mesh.i.forEach((first, face) => {
    const origin = corner(first);
    const [edge1, edge2, offset] = [corner(mesh.j[face]), corner(mesh.k[face]), eye].map((end) => minus(end, origin));
    const [p, q] = [cross(ray, edge2), cross(offset, edge1)];
    const [u, v, depth] = [dot(offset, p), dot(ray, q), dot(edge2, q)].map((value) => value / dot(edge1, p));
    if (u >= 0 && v >= 0 && u + v <= 1 && depth > 0 && depth < hit.depth) {
      Object.assign(hit, { depth, face, point: eye.map((value, axis) => value + depth * ray[axis]) });
    }
  });
  return hit;
}
