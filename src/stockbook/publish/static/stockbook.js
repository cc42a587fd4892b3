// Swap each chart's picture for a live one, with tooltips, sized to the screen.
function fitToWidth(spec, width) {
  if (!spec.usermeta?.stockbook) return spec; // a user's chart keeps the layout that it was given
  const view = spec.spec || spec;
  const margin = 75;
  if (spec.facet) spec.columns = Math.max(1, Math.min(spec.columns, Math.floor(width / (view.width + 45))));
  const before = view.width;
  if (!spec.facet || spec.columns === 1) view.width = Math.min(540, width - margin);
  for (const { mark } of view.layer || []) if (mark?.type === "bar" && mark.size) mark.size *= view.width / before;
  const legend = spec.config.legend;
  if (width < 500 && legend?.columns) legend.columns = legend.columns > 2 ? 2 : 1;
  return spec;
}

// A finger cannot hover, so a tap shows the values of the nearest mark.
function showOnTap(chart) {
  chart.addEventListener("click", (tap) => {
    const gap = (mark) => {
      const box = mark.getBoundingClientRect();
      return Math.hypot(Math.max(box.left - tap.clientX, 0, tap.clientX - box.right), Math.max(box.top - tap.clientY, 0, tap.clientY - box.bottom));
    };
    const marks = [...chart.querySelectorAll(".role-mark > *")].filter((mark) => mark.__data__?.tooltip);
    const nearest = marks.map((mark) => [gap(mark), mark]).sort((a, b) => a[0] - b[0])[0];
    const place = { bubbles: true, clientX: tap.clientX, clientY: tap.clientY };
    if (nearest?.[0] < 40) nearest[1].dispatchEvent(new PointerEvent("pointermove", place));
  });
}

// Nothing else would take a tapped tooltip away.
addEventListener("scroll", () => document.getElementById("vg-tooltip-element")?.classList.remove("visible"), { passive: true, capture: true });

const charts = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (!isIntersecting) continue;
    charts.unobserve(target);
    const picture = target.querySelector("img");
    const live = document.createElement("div");
    live.setAttribute("role", "img");
    live.setAttribute("aria-label", picture.alt);
    const spec = fitToWidth(JSON.parse(target.nextElementSibling.textContent), target.clientWidth);
    vegaEmbed(live, spec, { actions: false, renderer: "svg" }).then(() => picture.replaceWith(live));
    showOnTap(live);
  }
}, { rootMargin: "400px" });
// A chart that has no specification stays a picture, since its data are not published.
document.querySelectorAll(".sb-chart:has(+ script)").forEach((chart) => charts.observe(chart));
