"use strict";
const PAGE = 50;
const simplified = (text) => text.toLowerCase().replaceAll("_", " ").trim();

function numberIn(text) {
  if (text === "free") return Number.MAX_VALUE;
  const value = parseFloat(text.replace(/[,<%]/g, ""));
  return Number.isNaN(value) ? -Number.MAX_VALUE : value;
}

for (const table of document.querySelectorAll("table.taxa")) {
  const section = table.closest("section");
  const [search, count, more] = ["input", ".count", ".more"].map((part) => section.querySelector(part));
  const rows = [...table.tBodies[0].rows];
  let limit = PAGE;
  section.classList.toggle("long", rows.length > PAGE);

  const show = () => {
    const wanted = simplified(search.value);
    let matches = 0;
    for (const row of rows) {
      const isMatch = simplified(row.cells[0].textContent).includes(wanted);
      matches += isMatch;
      row.classList.toggle("unmatched", !isMatch);
      row.classList.toggle("later", isMatch && matches > limit);
    }
    count.textContent = `Showing ${Math.min(matches, limit).toLocaleString("en")} of ${matches.toLocaleString("en")}`;
    more.hidden = matches <= limit;
  };

  const sortBy = (header) => {
    const isNumber = header.hasAttribute("data-number");
    const before = header.getAttribute("aria-sort");
    const ascending = before ? before === "descending" : !isNumber;
    for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", ascending ? "ascending" : "descending");
    const key = isNumber ? numberIn : simplified;
    const keys = new Map(rows.map((row) => [row, key(row.cells[header.cellIndex].textContent)]));
    rows.sort((one, other) => (ascending ? 1 : -1) * ((keys.get(one) > keys.get(other)) - (keys.get(one) < keys.get(other))));
    table.tBodies[0].replaceChildren();
    for (const row of rows) table.tBodies[0].append(row);
    show();
  };

  for (const header of table.tHead.rows[0].cells) header.addEventListener("click", () => sortBy(header));
  search.addEventListener("input", show);
  more.addEventListener("click", () => {
    limit = Infinity;
    show();
  });
  show();
}

addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((each) => (each.open = true)));
