// The picture of the network in one frame.
const svg = byId("network");
const count = data.names.length;
const RADIUS = count > (data.real ? 25 : 80) ? 6 : data.real ? 8 : 10;
// The class of each mark in a link's ways. Where its two ways differ, the later one here shows.
const LOOKS = { "-": "", t: "tampered", e: "jammed earlier", j: "jammed", a: "absent" };
const RANKS = Object.keys(LOOKS);

const withPart = (name, node) => (node in data.parts ? `${name} (${data.parts[node]})` : name);
const isDown = (node, frame) => data.down[node]?.[frame] === "1";
const valueOf = (signal, node, frame) => signal.changes[node]?.findLast(([at]) => at <= frame)?.[1];

// A node's name, state and signals in words.
function reading(node, frame) {
  const facts = data.states ? [data.states.map((values) => values[node][frame]).join(", ")] : [];
  if (isDown(node, frame)) {
    facts.push("down");
  } else {
    for (const signal of data.signals) {
      const value = valueOf(signal, node, frame);
      if (value !== undefined) facts.push(`${signal.name} = ${value}`);
    }
  }
  return withPart(data.names[node], node) + (facts.length ? `: ${facts.join("; ")}` : "");
}

// A link's class in a frame, and its heading if that holds one way only: 1 forth, and -1 back.
function lookOf({ ways }, frame) {
  const forth = RANKS.indexOf(ways[0][frame]);
  const back = RANKS.indexOf(ways.at(-1)[frame]);
  return { look: LOOKS[RANKS[Math.max(forth, back)]], heading: Math.sign(forth - back) };
}

function build() {
  svg.classList.toggle("mobile", data.mobile);
  const discs = add(svg, "g");
  const trailed = data.moving && count <= 80 ? data.names : [];
  const trails = trailed.map(() => add(svg, "polyline", { class: "trail" }));
  const lines = data.links.map(() => add(svg, "line"));
  const heaviest = Math.max(...(data.weights ?? []));
  data.weights?.forEach((weight, i) => {
    lines[i].style.setProperty("--weight", 0.4 + (2.2 * weight) / heaviest);
    add(lines[i], "title").textContent = `weight ${weight}`;
  });
  const arrows = add(svg, "g");
  const circles = data.names.map((_, i) => {
    const kind = faulty.has(i) ? "faulty" : i in data.parts ? "role" : "";
    return add(svg, "circle", { r: RADIUS, class: `node ${kind}`.trim(), role: "img" });
  });
  const titles = circles.map((circle) => add(circle, "title"));
  // Faulty nodes and roles lie on top, and have the first claim on room for their names.
  const special = Object.keys(data.parts).map(Number);
  svg.append(...special.map((node) => circles[node]));
  const labels = [...new Set([...special, ...(count <= 80 ? circles.keys() : [])])].map((node) => {
    const text = add(svg, "text", { "aria-hidden": true });
    text.textContent = withPart(data.labels[node], node);
    return { node, text, half: text.getComputedTextLength() / 2 };
  });
  const ruler = data.real && [add(svg, "polyline", { class: "ruler" }), add(svg, "text")];
  return { discs, trails, lines, arrows, circles, titles, labels, ruler };
}

// Puts everything in its place, and returns the nodes' points.
function place(scene, frame, follow) {
  const canvas = canvasOf(Math.max(NARROWEST, svg.parentElement.clientWidth));
  set(svg, { viewBox: `0 0 ${canvas.width} ${canvas.height}` });
  const view = viewAt(canvas, frame, follow);
  const points = placesAt(frame).map(view.project);
  scene.circles.forEach((circle, i) => set(circle, { cx: points[i][0], cy: points[i][1] }));
  scene.trails.forEach((trail, i) => {
    const [xs, ys] = data.states.map((axis) => axis[i].slice(0, frame + 1));
    set(trail, { points: xs.flatMap((x, k) => view.project([x, ys[k]])) });
  });
  placeLinks(scene, frame, points);
  placeDiscs(scene.discs, frame, view);
  placeLabels(scene.labels, points, canvas.width);
  if (scene.ruler) placeRuler(scene.ruler, view.scale, canvas.height);
  return points.slice(0, count);
}

function placeLinks({ lines, arrows }, frame, points) {
  arrows.replaceChildren();
  data.links.forEach((link, i) => {
    const ends = link.ends.map((end) => points[end]);
    const { look, heading } = lookOf(link, frame);
    const [[x1, y1], [x2, y2]] = ends;
    set(lines[i], { x1, y1, x2, y2, class: look });
    if (link.heading && look !== "absent") addArrow(arrows, ends, link.heading, 0.5, "arrow");
    if (heading) addArrow(arrows, ends, heading, 0.35, `way ${look}`);
  });
}

// An arrowhead at a share of the way along a link.
function addArrow(parent, ends, heading, share, kind) {
  const [from, to] = heading > 0 ? ends : [ends[1], ends[0]];
  const at = from.map((start, axis) => start + share * (to[axis] - start));
  add(parent, "polyline", { points: [...from, ...at, ...to], class: kind });
}

function placeDiscs(discs, frame, { scale, project }) {
  discs.replaceChildren();
  data.discs?.[frame].forEach((some, gone) => some.forEach(([x, y, radius]) => {
    const [cx, cy] = project([x, y]);
    const r = Math.min(1e6, Math.max(2, radius * scale));
    add(discs, "circle", { cx, cy, r, class: gone ? "swept" : "disc" });
  }));
}

function placeLabels(labels, points, width) {
  const taken = [];
  for (const { node, text, half } of labels) {
    const [at, y] = points[node];
    const x = 0 <= at && at <= width ? Math.min(width - half, Math.max(half, at)) : at;
    const hit = taken.some(([u, v, other]) => Math.abs(x - u) < half + other + 3 && Math.abs(y - v) < 13);
    set(text, { x, y: y - RADIUS - 4, visibility: hit ? "hidden" : "visible" });
    if (!hit) taken.push([x, y, half]);
  }
}

function placeRuler([line, text], scale, height) {
  const power = 10 ** Math.floor(Math.log10(150 / scale));
  const length = power * ([5, 2].find((k) => k * power * scale <= 150) ?? 1);
  const end = 20 + length * scale;
  const y = height - 4;
  set(line, { points: [20, y - 5, 20, y, end, y, end, y - 5] });
  set(text, { x: (20 + end) / 2, y: y - 6 }).textContent = short(length);
}

// ``colouring`` gives a node's colour in a frame, if the run has anything to colour by.
function paint({ circles, titles }, frame, colouring) {
  circles.forEach((circle, node) => {
    titles[node].textContent = reading(node, frame);
    circle.classList.toggle("down", isDown(node, frame));
    circle.style.fill = isDown(node, frame) ? "" : (colouring?.colour(node, frame) ?? "");
  });
}
