"use strict";
// What the scripts share. Users' text enters the page only through textContent.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const short = (value) => String(Number(value.toPrecision(4)));

function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

// Adds an HTML element, or inside a picture an SVG element.
function add(parent, tag, attributes = {}) {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  return parent.appendChild(set(document.createElementNS(space, tag), attributes));
}

// Makes many items one stop of the Tab key, among which the arrow keys move.
function rove(container, items) {
  const steps = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };
  const stopAt = (chosen) => items().forEach((item) => { item.tabIndex = item === chosen ? 0 : -1; });
  container.addEventListener("focusin", ({ target }) => items().includes(target) && stopAt(target));
  container.addEventListener("keydown", (event) => {
    const all = items();
    const at = all.indexOf(event.target);
    if (at < 0 || !(event.key in steps) || event.altKey || event.metaKey) return;
    event.preventDefault();
    all[at + steps[event.key]]?.focus();
  });
  stopAt(items()[0]);
  return stopAt;
}
