// The table of links: it sorts, explains its columns, and shows when a chosen link was jammed.
const LISTED = 6; // spans that are given in words
const table = document.querySelector("table");
const body = table.tBodies[0];
const headers = [...table.tHead.rows[0].cells];
const linkRows = () => [...body.querySelectorAll("tr[data-link]")];
const linkButtons = () => [...body.querySelectorAll("th button")];
const stopAt = rove(body, linkButtons);
let chosenRow = null;

function sortBy(column) {
  const collator = new Intl.Collator("en", { numeric: true });
  const rows = linkRows();
  const isNumeric = "value" in rows[0].cells[column].dataset;
  const compare = (a, b) => {
    if (!isNumeric) return collator.compare(a.textContent, b.textContent);
    const x = Number(a.dataset.value);
    const y = Number(b.dataset.value);
    return (x > y) - (x < y);
  };
  const before = headers[column].getAttribute("aria-sort");
  const descends = before ? before === "ascending" : isNumeric; // at first, the most comes first
  headers.forEach((header) => header.removeAttribute("aria-sort"));
  set(headers[column], { "aria-sort": descends ? "descending" : "ascending" });
  chooseRow(null);
  body.append(...rows.sort((a, b) => (descends ? -1 : 1) * compare(a.cells[column], b.cells[column])));
  stopAt(linkButtons()[0]);
  table.parentElement.scrollTop = 0;
}

function chooseRow(row) {
  byId("outages")?.remove();
  chosenRow?.querySelector("button").removeAttribute("aria-expanded");
  chosenRow = row;
  chooseLink(row && Number(row.dataset.link));
  if (!row) return;
  set(row.querySelector("button"), { "aria-expanded": true });
  const details = set(body.insertRow(row.sectionRowIndex + 1), { id: "outages" });
  const box = add(add(details, "td", { colspan: headers.length }), "div");
  const strips = data.strips[row.dataset.link] ?? [];
  strips.forEach((strip) => addStrip(box, strip));
  if (!strips.some(({ kind }) => kind === "jammed")) add(box, "p").textContent = "It was never jammed.";
  const frame = table.parentElement;
  const hidden = details.getBoundingClientRect().bottom - frame.getBoundingClientRect().bottom;
  frame.scrollTop += Math.max(0, hidden);
}

function addStrip(box, strip) {
  const end = data.times.at(-1);
  add(box, "p").textContent = wordsFor(strip);
  const picture = add(box, "svg", { class: strip.kind, "aria-hidden": true });
  const bar = (from, to, opacity) =>
    add(picture, "rect", { x: `${100 * from}%`, width: `${Math.max(0.3, 100 * (to - from))}%`, opacity });
  strip.spans?.forEach(([from, to]) => bar(Math.min(0.997, from / (end || 1)), end ? to / end : 1, 1));
  [...(strip.shares ?? "")].forEach((ninths, i, all) => {
    if (ninths > 0) bar(i / all.length, (i + 1) / all.length, 0.1 + ninths / 10);
  });
  const axis = add(box, "p", { class: "axis", "aria-hidden": true });
  for (const share of [0, 0.5, 1]) add(axis, "span").textContent = `${short(share * end)} s`;
}

function wordsFor({ kind, way, count, spans }) {
  const what = `${kind}${way ? ` ${way} only` : ""}, ${count === 1 ? "once" : `${count.toLocaleString("en")} times`}`;
  if (!spans) return `${what}; darker is for longer`;
  const listed = spans.slice(0, LISTED).map(([from, to]) => (from === to ? `at ${from}\u00a0s` : `${from} to ${to}\u00a0s`));
  return `${what}: ${listed.join(", ")}${count > LISTED ? ", …" : ""}`;
}

headers.forEach((header, column) => {
  const button = header.querySelector("button");
  const explain = () => { byId("meaning").textContent = `${button.textContent}: ${button.title}.`; };
  for (const type of ["focusin", "pointerenter", "click"]) header.addEventListener(type, explain);
  header.addEventListener("click", () => sortBy(column));
});
body.addEventListener("click", ({ target }) => {
  const row = target.closest("tr[data-link]");
  if (row) chooseRow(row === chosenRow ? null : row);
});
