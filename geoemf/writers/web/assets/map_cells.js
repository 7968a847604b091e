// Rasters, drawn tile by tile from their own cells. A mesh maps Web Mercator to column and row.

const northing = (lat) => Math.asinh(Math.tan((lat * Math.PI) / 180));

function cellFinder({ bounds: [[south, west], [north, east]], mesh, meshUnits, columns, rows }) {
  const side = Math.sqrt(mesh.length / 2);
  const top = northing(north);
  const bottom = northing(south);
  const cell = { column: 0, row: 0, index: 0 };
  const between = (at, u, v) =>
    ((mesh[at] * (1 - u) + mesh[at + 1] * u) * (1 - v) + (mesh[at + side] * (1 - u) + mesh[at + side + 1] * u) * v) /
    meshUnits;
  return (lon, y) => {
    const across = ((lon - west) / (east - west)) * (side - 1);
    const down = ((top - y) / (top - bottom)) * (side - 1);
    if (!(across >= 0 && across < side - 1 && down >= 0 && down < side - 1)) return null;
    const at = Math.floor(down) * side + Math.floor(across);
    cell.column = between(at, across % 1, down % 1);
    cell.row = between(at + side * side, across % 1, down % 1);
    if (cell.column < 0 || cell.column >= columns || cell.row < 0 || cell.row >= rows) return null;
    cell.index = Math.floor(cell.row) * columns + Math.floor(cell.column);
    return cell;
  };
}

const pixel = (red, green, blue, alpha = 255) => (alpha << 24) | (blue << 16) | (green << 8) | red;

function cellLayer(raster, colourOf, options) {
  const find = cellFinder(raster);
  const layer = L.gridLayer({ bounds: raster.bounds, noWrap: true, maxZoom: 22, ...options });
  layer.createTile = ({ x, y, z }) => {
    const size = 256;
    const tile = element("canvas", { width: size, height: size });
    const image = new ImageData(size, size);
    const pixels = new Int32Array(image.data.buffer);
    const world = size * 2 ** z;
    for (let down = 0; down < size; down++) {
      const north = Math.PI * (1 - (2 * (y * size + down + 0.5)) / world);
      for (let across = 0; across < size; across++) {
        const cell = find((360 * (x * size + across + 0.5)) / world - 180, north);
        if (cell) pixels[down * size + across] = colourOf(cell);
      }
    }
    tile.getContext("2d").putImageData(image, 0, 0);
    return tile;
  };
  return layer;
}

function rasterLayer(raster, zIndex) {
  const colours = [0, 0, ...raster.steps.map(({ colour }) => (colour ? pixel(...channels(colour)) : 0))];
  const colourOf = (cell) => colours[raster.classes[cell.index]];
  return cellLayer(raster, colourOf, { zIndex, opacity: DATA.rasterOpacity, className: "raster" });
}

function shadeLayer(shade) {
  const { greys, columns, rows } = shade;
  const FADE_CELLS = 0.04 * columns;
  const colourOf = ({ column, row, index }) => {
    const x = Math.min(Math.max(column - 0.5, 0), columns - 1.001);
    const y = Math.min(Math.max(row - 0.5, 0), rows - 1.001);
    const at = Math.floor(y) * columns + Math.floor(x);
    const [a, b, c, d, u, v] = [greys[at], greys[at + 1], greys[at + columns], greys[at + columns + 1], x % 1, y % 1];
    const grey = a && b && c && d ? (a * (1 - u) + b * u) * (1 - v) + (c * (1 - u) + d * u) * v : greys[index];
    const edge = Math.min(column, row, columns - column, rows - row, FADE_CELLS) / FADE_CELLS;
    return grey ? pixel(grey, grey, grey - 2, 255 * edge) : 0;
  };
  return cellLayer(shade, colourOf, { zIndex: 1 });
}

// The read-out's line for a raster, or null outside it.
function cellRow(raster, { lat, lng }) {
  const cell = cellFinder(raster)(lng, northing(lat));
  if (!cell) return null;
  const kind = raster.classes[cell.index];
  const isEmpty = !kind || (!raster.counts && kind === 1);
  if (isEmpty) return map.hasLayer(raster.drawn) ? [raster.title, word("no_result")] : null;
  const text = raster.counts
    ? figure(raster.counts[cell.index] / 10 ** raster.decimals, raster.decimals, raster.unit)
    : raster.steps[kind - 2].label;
  return [raster.title, (raster.isThinned ? "≈ " : "") + text];
}
