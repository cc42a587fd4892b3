// Narrow the front page to the stocks whose row has every word typed.
const filterBox = document.querySelector(".sb-filter");
const evened = (text) => text.normalize("NFKC").toLowerCase(); // full-width letters match too
function filterStocks() {
  const words = evened(filterBox.value).split(/\s+/), rows = [...document.querySelectorAll(".sb-card")];
  for (const row of rows) row.hidden = !words.every((word) => evened(row.textContent).includes(word));
  document.querySelector(".sb-no-match").hidden = rows.some((row) => !row.hidden);
}
if (filterBox) {
  filterBox.addEventListener("input", filterStocks);
  // After Back, the browser puts the words in the box again just after this event.
  window.addEventListener("pageshow", () => setTimeout(filterStocks));
}

// On a phone the contents cover the page, so they close once a section is chosen.
document.addEventListener("click", (event) => event.target.closest("dialog[open] a[href^='#']")?.closest("dialog").close());

// In a long sidebar, bring the page that is being read into sight.
window.addEventListener("load", () => {
  const sidebar = document.querySelector(".bd-sidebar-primary");
  const here = sidebar?.querySelector("a.current")?.getBoundingClientRect();
  if (here && (here.top < 0 || here.bottom > innerHeight)) sidebar.scrollTop += here.top - innerHeight / 2;
});

// The theme takes the focus from the colour button, and with it a keyboard's place in the page.
const colourButton = document.querySelector(".theme-switch-button");
colourButton?.addEventListener("click", (press) => press.detail === 0 && colourButton.focus());

// The page's contents come after all of its links, so the keyboard gets a short way to them.
const contents = document.querySelector(".page-toc a");
if (contents) {
  const link = Object.assign(document.createElement("a"), { href: "#", textContent: document.querySelector(".onthispage").textContent.trim() });
  link.addEventListener("click", (press) => {
    press.preventDefault();
    if (!contents.checkVisibility({ visibilityProperty: true })) document.querySelector(".bd-header-article .secondary-toggle").click();
    contents.focus();
  });
  document.querySelector("#pst-skip-link").append(" | ", link);
}
