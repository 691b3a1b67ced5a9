// Sorts the table of links.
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

setUpTable();
