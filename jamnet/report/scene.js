// Where things are in each frame, and which part of the plane is in view.
const NARROWEST = 200, TALLEST = 600, EDGE = 40; // pixels
const MOST_ZOOM = 100;
const faulty = new Set(data.faulty);

function placesAt(frame) {
  if (!data.moving) return data.places;
  const [xs, ys] = data.states;
  return xs.map((x, i) => [x[frame], ys[i][frame]]);
}

function boxOf(points) {
  const edge = (pick, axis) => points.reduce((best, p) => pick(best, p[axis]), points[0][axis]);
  const [low, high] = [Math.min, Math.max].map((pick) => [edge(pick, 0), edge(pick, 1)]);
  const sides = [high[0] - low[0], high[1] - low[1]];
  return { low, high, sides, size: Math.max(...sides) };
}

// A faulty node that runs away is not followed.
function boxAt(frame) {
  const places = placesAt(frame);
  const normal = places.filter((_, i) => !faulty.has(i));
  const { low, high, size } = boxOf(normal.length ? normal : places);
  const reach = Math.max(size, boxOf(data.places).size);
  return boxOf(places.filter((p) => p.every((x, k) => low[k] - reach <= x && x <= high[k] + reach)));
}

// Discs widen a box by at most an eighth of its size on each side.
function withDiscs(box) {
  const most = box.size / 8;
  const near = (x, k) => Math.min(box.high[k] + most, Math.max(box.low[k] - most, x));
  const corners = (data.discs ?? []).flat(2).flatMap(([x, y, r]) => [[x - r, y - r], [x + r, y + r]]);
  return boxOf([box.low, box.high, ...corners.map((corner) => corner.map(near))]);
}

const boxes = data.moving ? data.times.map((_, frame) => boxAt(frame)) : [boxOf(data.places)];
const whole = withDiscs(boxOf(boxes.flatMap(({ low, high }) => [low, high])));
const usualSize = boxes[0].size || boxes.at(-1).size || 1;

// The picture's measures at a width. Its unit is a pixel, so that names keep their size.
function canvasOf(width) {
  const across = width - 2 * Math.min(70, width / 14);
  const stretch = data.real ? 1 : Math.max(1, width / 625); // only our own layout may be distorted
  const flatness = data.moving || !whole.size ? 1 : whole.sides[1] / whole.size / stretch;
  const height = Math.min(TALLEST, Math.ceil(2 * EDGE + 20 + across * flatness));
  return { width, height, across, stretch };
}

function viewOf({ width, height, across, stretch }, box, least) {
  const sides = box.sides.map((side) => Math.max(side, least));
  const scale = Math.min(across / stretch / sides[0], (height - 2 * EDGE) / sides[1]);
  const [x0, y0] = box.low.map((low, k) => (low + box.high[k]) / 2);
  const drawable = (value) => Math.max(-1e6, Math.min(1e6, value));
  const project = ([x, y]) =>
    [width / 2 + stretch * scale * (x - x0), height / 2 - scale * (y - y0)].map(drawable);
  return { scale, project };
}

function viewAt(canvas, frame, follow) {
  if (follow) return viewOf(canvas, boxes[frame], usualSize / MOST_ZOOM);
  return viewOf(canvas, whole, whole.size ? 0 : 1);
}
