// The controls of the network's picture. It is drawn from them alone, so the two always agree.
const NEAR = 30; // pixels from a node at which a finger still means it
const scene = build();
const slider = byId("slider");
const colourings = [
  ...(data.states ?? []).map((_, axis) => byState(axis)),
  ...data.signals.filter(({ colours }) => colours).map(bySignal),
];
let points = [];
let chosenNode = null;

function byState(axis) {
  const [low, high] = data.ranges[axis];
  return {
    name: data.states.length > 1 ? `x[${axis}]` : "state",
    colour(node, frame) {
      const share = high > low ? (data.states[axis][node][frame] - low) / (high - low) : 0.5;
      return data.colours[Math.round(Math.min(1, Math.max(0, share)) * (data.colours.length - 1))];
    },
    explain(key) {
      key.append(short(low));
      add(key, "span", { id: "ramp" }).style.background = `linear-gradient(to right, ${data.colours})`;
      key.append(short(high));
    },
  };
}

function bySignal(signal) {
  const colours = new Map(signal.colours);
  return {
    name: signal.name,
    colour: (node, frame) => colours.get(valueOf(signal, node, frame)),
    explain(key) {
      for (const [value, colour] of colours) {
        const entry = add(key, "span");
        add(entry, "span", { class: "ring" }).style.background = colour;
        entry.append(` ${value}`);
      }
    },
  };
}

const timeOf = (frame) => `t = ${short(data.times[frame])} s`;

function show() {
  const frame = slider.valueAsNumber;
  const colouring = colourings[byId("axis").selectedIndex];
  byId("time").textContent = timeOf(frame);
  set(slider, { "aria-valuetext": timeOf(frame) });
  points = place(scene, frame, byId("follow").checked);
  paint(scene, frame, colouring);
  byId("colours").replaceChildren();
  colouring?.explain(byId("colours"));
  chooseNode(chosenNode);
}

function chooseNode(node) {
  if (node === null) return;
  chosenNode = node;
  scene.circles.forEach((circle, i) => circle.classList.toggle("chosen", i === node));
  byId("reading").textContent = reading(node, slider.valueAsNumber);
}

function chooseLink(index) {
  data.links.forEach((link, i) => scene.lines[i].toggleAttribute("data-chosen", link.index === index));
}

function nodeNear(event) {
  const corner = svg.getBoundingClientRect();
  const away = points.map(([x, y]) => Math.hypot(corner.x + x - event.clientX, corner.y + y - event.clientY));
  const least = Math.min(...away);
  return least <= NEAR ? away.indexOf(least) : null;
}

function setUpNodes() {
  // The listeners are not on the picture itself, which would make it a stop of the Tab key.
  const stage = svg.parentElement;
  rove(stage, () => scene.circles);
  stage.addEventListener("focusin", ({ target }) => {
    if (scene.circles.includes(target)) chooseNode(scene.circles.indexOf(target));
  });
  for (const type of ["pointermove", "click"]) {
    stage.addEventListener(type, (event) => chooseNode(nodeNear(event)));
  }
}

function setUpKey() {
  colourings.forEach(({ name }) => byId("axis").add(new Option(name)));
  byId("only").textContent = colourings[0]?.name ?? "";
  byId("follow").checked = data.moving && whole.size > 6 * usualSize;
  const has = (mark) => data.links.some(({ ways }) => ways.some((way) => way.includes(mark)));
  const needed = {
    "scale": colourings.length,
    "only": colourings.length === 1,
    "axis": colourings.length > 1,
    "following": data.moving,
    "key-earlier": has("e"),
    "key-absent": has("a") && !data.mobile,
    "key-mobile": data.mobile,
    "key-tampered": has("t"),
    "key-way": data.links.some(({ ways }) => ways.length > 1),
    "key-disc": data.discs,
    "key-faulty": faulty.size,
    "key-role": Object.keys(data.parts).length > faulty.size,
    "key-down": Object.keys(data.down).length,
    "key-arrow": data.links.some(({ heading }) => heading),
    "key-weight": data.weights,
  };
  for (const [id, isNeeded] of Object.entries(needed)) byId(id).hidden = !isNeeded;
}

function setUpPlayer() {
  const play = byId("play");
  const last = data.times.length - 1;
  let timer = null;

  function setPlaying(isPlaying) {
    clearInterval(timer);
    timer = isPlaying ? setInterval(step, 50) : null;
    play.textContent = isPlaying ? "Pause" : "Play";
    set(byId("reading"), { "aria-live": isPlaying ? "off" : "polite" });
  }

  function step() {
    slider.stepUp();
    show();
    if (slider.valueAsNumber === last) setPlaying(false);
  }

  play.addEventListener("click", () => {
    if (!timer && slider.valueAsNumber === last) slider.value = 0;
    setPlaying(!timer);
    show();
  });
  slider.addEventListener("input", () => { setPlaying(false); show(); });
  for (const id of ["axis", "follow"]) byId(id).addEventListener("change", show);
  for (const type of ["resize", "pageshow", "beforeprint"]) addEventListener(type, show);
  slider.max = last;
  play.disabled = slider.disabled = last === 0;
  show();
}

setUpKey();
setUpNodes();
setUpPlayer();
