"use strict";
// Users' text enters the page only through textContent.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const short = (value) => String(Number(value.toPrecision(4)));

function add(parent, tag, attributes) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

function drawNetwork() {
  const svg = byId("network");
  const top = Math.max(...data.places.map(([, y]) => y));
  const places = data.places.map(([x, y]) => [110 + 780 * x, 40 + 480 * (top - y)]);
  svg.setAttribute("viewBox", `0 0 1000 ${Math.max(...places.map(([, y]) => y)) + 30}`);
  const radius = places.length > 80 ? 6 : 10;
  const lines = data.links.map(([a, b]) =>
    add(svg, "line", { x1: places[a][0], y1: places[a][1], x2: places[b][0], y2: places[b][1] }));
  const circles = places.map(([cx, cy]) => add(svg, "circle", { cx, cy, r: radius }));
  const titles = circles.map((circle) => add(circle, "title", {}));
  const taken = [];
  if (places.length <= 80) places.forEach(([x, y], i) => {
    const name = data.names[i];
    const text = add(svg, "text", { x, y: y - radius - 3 });
    text.textContent = name.length > 24 ? name.slice(0, 23) + "…" : name;
    const half = text.getComputedTextLength() / 2;
    if (taken.some(([u, v, other]) => Math.abs(x - u) < half + other && Math.abs(y - v) < 13)) {
      text.remove();
    } else {
      taken.push([x, y, half]);
    }
  });
  return { lines, circles, titles };
}

function setUpPlayer({ lines, circles, titles }) {
  const [slider, play] = [byId("slider"), byId("play")];
  const [low, high] = data.range;
  const last = data.times.length - 1;
  let timer = null;

  function show() {
    const frame = slider.valueAsNumber;
    byId("time").textContent = `t = ${short(data.times[frame])} s`;
    lines.forEach((line, i) => line.classList.toggle("jammed", data.links[i][2][frame] === "1"));
    circles.forEach((circle, i) => {
      titles[i].textContent = data.names[i];
      if (!data.states) return;
      const state = data.states[i][frame];
      const share = Math.min(1, Math.max(0, high > low ? (state - low) / (high - low) : 0.5));
      circle.style.fill = data.colours[Math.round(share * (data.colours.length - 1))];
      titles[i].textContent += `: ${state}`;
    });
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
  slider.max = last;
  play.disabled = slider.disabled = last === 0;
  byId("low").textContent = short(low);
  byId("high").textContent = short(high);
  byId("ramp").style.background = `linear-gradient(to right, ${data.colours})`;
  byId("scale").hidden = !data.states;
  show();
}

function setUpTable() {
  const body = document.querySelector("tbody");
  const headers = [...document.querySelectorAll("th")];
  const collator = new Intl.Collator("en", { numeric: true });
  const compare = (a, b) => {
    if (a.dataset.value === undefined) return collator.compare(a.textContent, b.textContent);
    const [x, y] = [Number(a.dataset.value), Number(b.dataset.value)];
    return (x > y) - (x < y);
  };
  headers.forEach((header, column) => header.addEventListener("click", () => {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    body.append(...[...body.rows].sort((a, b) => sign * compare(a.cells[column], b.cells[column])));
  }));
}

setUpPlayer(drawNetwork());
setUpTable();
