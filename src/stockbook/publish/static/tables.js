// A table that is wider than the screen keeps its labels, and says that it has more columns.
function pinLabels(box) {
  const stub = Number(box.closest(".sb-table").dataset.stub);
  const widths = [...box.querySelector("tr").cells].slice(0, stub).map((cell) => cell.getBoundingClientRect().width);
  let left = 0;
  for (const [column, width] of widths.entries()) {
    if (column && left + width > 0.7 * box.clientWidth) break; // a phone must still show a number
    for (const row of box.querySelectorAll("tr")) {
      row.cells[column].classList.add("sb-label");
      row.cells[column].style.left = `${left}px`;
    }
    left += width;
  }
  return left;
}

// Bring the year that matters into sight, without cutting a column at the labels' edge.
function showFocus(box, labels) {
  const header = [...box.querySelector("tr").cells], start = box.getBoundingClientRect().left;
  const isYears = header.length > 3 && /^\d{4}$/.test(header.at(-1).textContent);
  const focus = box.querySelector("th.sb-focus") || (isYears && header.at(-1));
  const least = focus ? focus.getBoundingClientRect().right - start - box.clientWidth : 0;
  if (least <= 0) return;
  const stops = header.map((cell) => cell.getBoundingClientRect().left - start - labels);
  box.scrollLeft = stops.find((stop) => stop >= least) ?? least;
}

// Half under the labels, 48.2 would be read as 8.2.
function hideCutColumn(box) {
  const header = [...box.querySelector("tr").cells];
  const edge = header.findLast((cell) => cell.matches(".sb-label"))?.getBoundingClientRect().right;
  header.forEach((cell, column) => {
    const isCut = !cell.matches(".sb-label, .words") && cell.getBoundingClientRect().left < edge - 4;
    if (isCut === cell.matches(".sb-cut")) return;
    for (const row of box.querySelectorAll("tr")) row.cells[column].classList.toggle("sb-cut", isCut);
  });
}

function signal(box, hint) {
  hideCutColumn(box);
  const more = { left: box.scrollLeft > 1, right: box.scrollLeft + box.clientWidth < box.scrollWidth - 1 };
  const words = document.documentElement.lang === "ja" ? "横に続く" : "more columns";
  hint.textContent = more.left || more.right ? `${more.left ? "◀ " : ""}${words}${more.right ? " ▶" : ""}` : "";
  box.classList.toggle("sb-more", more.right);
}

for (const box of document.querySelectorAll(".sb-table .sb-scroll")) {
  const hint = Object.assign(document.createElement("p"), { className: "sb-hint" });
  box.before(hint);
  box.addEventListener("scroll", () => signal(box, hint));
  let width = 0;
  new ResizeObserver(() => {
    if (width === box.clientWidth) return;
    width = box.clientWidth;
    box.scrollLeft = 0;
    if (box.scrollWidth > width) showFocus(box, pinLabels(box));
    signal(box, hint);
  }).observe(box);
}
