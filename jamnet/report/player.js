// Draws the frames. Users' text enters the page only through textContent.
const short = (value) => String(Number(value.toPrecision(4)));
const svg = byId("network");
const count = data.names.length;
const RADIUS = count > (data.real ? 25 : 80) ? 6 : data.real ? 8 : 10;

function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function add(parent, tag, attributes = {}) {
  return parent.appendChild(set(document.createElementNS(svg.namespaceURI, tag), attributes));
}

function nameOf(node, most = Infinity) {
  const cut = (text) => (text.length > most ? text.slice(0, most - 1) + "…" : text);
  return cut(data.names[node]) + (node in data.parts ? ` (${cut(data.parts[node])})` : "");
}

function build() {
  svg.setAttribute("viewBox", `0 0 ${WIDTH} ${HEIGHT}`);
  const discs = add(svg, "g");
  const trailed = data.moving && count <= 80 ? data.names : [];
  const trails = trailed.map(() => add(svg, "polyline", { class: "trail" }));
  const lines = data.links.map(() => add(svg, "line"));
  const heaviest = Math.max(...(data.weights ?? []));
  data.weights?.forEach((weight, i) => {
    lines[i].style.setProperty("--weight", 0.4 + (2.2 * weight) / heaviest);
    add(lines[i], "title").textContent = `weight ${weight}`;
  });
  const arrows = data.links.map(({ oneWay }) => oneWay && add(svg, "polyline", { class: "arrow" }));
  const circles = data.names.map((_, i) => {
    const kind = faulty.has(i) ? "faulty" : i in data.parts ? "role" : "";
    return add(svg, "circle", { r: RADIUS, class: `node ${kind}`.trim() });
  });
  const titles = circles.map((circle) => add(circle, "title"));
  // Faulty nodes and roles lie on top, and have the first claim on room for their names.
  const special = Object.keys(data.parts).map(Number);
  svg.append(...special.map((node) => circles[node]));
  const labels = [...new Set([...special, ...(count <= 80 ? circles.keys() : [])])].map((node) => {
    const text = add(svg, "text");
    text.textContent = nameOf(node, 24);
    return { node, text, half: text.getComputedTextLength() / 2 };
  });
  const ruler = data.real && [add(svg, "polyline", { class: "ruler" }), add(svg, "text")];
  return { discs, trails, lines, arrows, circles, titles, labels, ruler };
}

function place({ discs, trails, lines, arrows, circles, labels, ruler }, frame) {
  const { scale, project } = viewAt(frame, byId("follow").checked);
  const points = placesAt(frame).map(project);
  data.links.forEach(({ ends }, i) => {
    const [[x1, y1], [x2, y2]] = ends.map((end) => points[end]);
    set(lines[i], { x1, y1, x2, y2 });
    if (arrows[i]) set(arrows[i], { points: [x1, y1, (x1 + x2) / 2, (y1 + y2) / 2, x2, y2] });
  });
  circles.forEach((circle, i) => set(circle, { cx: points[i][0], cy: points[i][1] }));
  trails.forEach((trail, i) => {
    const [xs, ys] = data.states.map((axis) => axis[i].slice(0, frame + 1));
    set(trail, { points: xs.flatMap((x, k) => project([x, ys[k]])) });
  });
  discs.replaceChildren();
  data.discs?.[frame].forEach((some, gone) => some.forEach(([x, y, radius]) => {
    const [cx, cy] = project([x, y]);
    const r = Math.min(1e6, Math.max(2, radius * scale));
    add(discs, "circle", { cx, cy, r, class: gone ? "swept" : "disc" });
  }));
  const taken = [];
  for (const { node, text, half } of labels) {
    const [at, y] = points[node];
    const x = 0 <= at && at <= WIDTH ? Math.min(WIDTH - half, Math.max(half, at)) : at;
    const hit = taken.some(([u, v, other]) => Math.abs(x - u) < half + other && Math.abs(y - v) < 13);
    set(text, { x, y: y - RADIUS - 4, visibility: hit ? "hidden" : "visible" });
    if (!hit) taken.push([x, y, half]);
  }
  if (ruler) {
    const power = 10 ** Math.floor(Math.log10(150 / scale));
    const length = power * ([5, 2].find((k) => k * power * scale <= 150) ?? 1);
    const [end, y] = [20 + length * scale, HEIGHT - 4];
    set(ruler[0], { points: [20, y - 5, 20, y, end, y, end, y - 5] });
    set(ruler[1], { x: (20 + end) / 2, y: y - 6 }).textContent = short(length);
  }
}

function paint({ lines, circles, titles }, frame) {
  const looks = ["", "jammed earlier", "jammed"];
  lines.forEach((line, i) => set(line, { class: looks[data.links[i].jammed[frame]] }));
  titles.forEach((title, i) => { title.textContent = nameOf(i); });
  if (!data.states) return;
  const axis = byId("axis").selectedIndex;
  const [low, high] = data.ranges[axis];
  byId("low").textContent = short(low);
  byId("high").textContent = short(high);
  circles.forEach((circle, i) => {
    const state = data.states.map((values) => values[i][frame]);
    const share = Math.min(1, Math.max(0, high > low ? (state[axis] - low) / (high - low) : 0.5));
    circle.style.fill = data.colours[Math.round(share * (data.colours.length - 1))];
    titles[i].textContent += `: ${state.join(", ")}`;
  });
}

function setUpKey() {
  data.states?.forEach((_, axis) => byId("axis").add(new Option(`x[${axis}]`)));
  byId("ramp").style.background = `linear-gradient(to right, ${data.colours})`;
  byId("follow").checked = data.moving && whole.size > 6 * usualSize;
  const needed = {
    "scale": data.states,
    "axis": data.states?.length > 1,
    "following": data.moving,
    "key-disc": data.discs,
    "key-faulty": faulty.size,
    "key-role": Object.keys(data.parts).length > faulty.size,
    "key-arrow": data.links.some(({ oneWay }) => oneWay),
    "key-weight": data.weights,
  };
  for (const [id, isNeeded] of Object.entries(needed)) byId(id).hidden = !isNeeded;
}

function setUpPlayer(scene) {
  const [slider, play] = [byId("slider"), byId("play")];
  const last = data.times.length - 1;
  let timer = null;

  function show() {
    const frame = slider.valueAsNumber;
    byId("time").textContent = `t = ${short(data.times[frame])} s`;
    if (data.moving || data.discs) place(scene, frame);
    paint(scene, frame);
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    play.textContent = "Play";
  }

  play.addEventListener("click", () => {
    if (timer) return pause();
    if (slider.valueAsNumber === last) slider.value = 0;
    play.textContent = "Pause";
    timer = setInterval(() => {
      slider.stepUp();
      show();
      if (slider.valueAsNumber === last) pause();
    }, 50);
  });
  slider.addEventListener("input", () => { pause(); show(); });
  for (const id of ["axis", "follow"]) byId(id).addEventListener("change", show);
  slider.max = last;
  play.disabled = slider.disabled = last === 0;
  place(scene, 0);
  show();
}

setUpKey();
setUpPlayer(build());
