// Narrow the front page to the stocks whose row has every word typed.
const filterBox = document.querySelector(".sb-filter");
const evened = (text) => text.normalize("NFKC").toLowerCase(); // full-width letters match too
filterBox?.addEventListener("input", () => {
  const words = evened(filterBox.value).split(/\s+/);
  for (const row of document.querySelectorAll(".sb-card")) {
    row.hidden = !words.every((word) => evened(row.textContent).includes(word));
  }
});

// In a long sidebar, bring the page that is being read into sight.
window.addEventListener("load", () => {
  const sidebar = document.querySelector(".bd-sidebar-primary");
  const here = sidebar?.querySelector("a.current")?.getBoundingClientRect();
  if (here && (here.top < 0 || here.bottom > innerHeight)) sidebar.scrollTop += here.top - innerHeight / 2;
});
