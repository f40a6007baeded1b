for (const slider of document.querySelectorAll(".wipe input")) {
  slider.addEventListener("input", () => slider.parentElement.style.setProperty("--wipe", `${slider.value}%`));
}

const body = document.querySelector("tbody");
const headings = [...document.querySelectorAll("thead th")];

function sortBy(heading, column) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const text = (row) => row.cells[column]?.textContent;
  const byName = (a, b) => sign * text(a).localeCompare(text(b), undefined, { numeric: true });
  // A row with no number goes last in both directions.
  const byNumber = (a, b) => isNaN(text(a)) - isNaN(text(b)) || sign * (text(a) - text(b)) || 0;
  body.append(...[...body.rows].sort(column === 0 ? byName : byNumber));
}

headings.forEach((heading, column) => heading.addEventListener("click", () => sortBy(heading, column)));
