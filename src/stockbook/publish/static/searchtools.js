// The site's search, in place of Sphinx's. It looks for each word anywhere in a section's text.
const MOST_RESULTS = 60, AROUND = 60;
// Hiragana finds katakana, and the other way about.
const folded = (text) => text.normalize("NFKC").toLowerCase().replace(/[ぁ-ゖ]/g, (kana) => String.fromCharCode(kana.charCodeAt(0) + 0x60));
// Japanese has no spaces, so a particle between two words parts them, as in ズワイガニの加入.
const PARTICLES = /(?<=\S)の(?=[^ぁ-ゖ\s])|(?<=[^ぁ-ゖ\s])[をはがにとで](?=[^ぁ-ゖ\s])/g;

// The latest reports come first, then the other pages, and last the superseded reports.
// Within each, a section that is headed by the words comes before one that mentions them,
// and a list of settings comes last.
function matches(pages, words) {
  const found = [];
  for (const page of pages) {
    const name = folded(page.name);
    page.sections.forEach(([anchor, heading, text, isSettings], place) => {
      const head = folded(heading), body = folded(text);
      const own = words.filter((word) => !name.includes(word)); // the rest choose the stock
      if (!own.length && place > 0) return;
      if (!own.every((word) => head.includes(word) || body.includes(word))) return;
      const inHeading = own.filter((word) => head.includes(word)).length;
      const mentions = own.reduce((sum, word) => sum + body.split(word).length - 1, 0);
      const order = [page.rank, own.length, -inHeading, isSettings, page.order, -mentions, -page.year];
      found.push({ page, anchor: place ? anchor : "", heading: place ? heading : "", text, order, word: own[0] });
    });
  }
  return found.sort((a, b) => a.order.map((value, i) => value - b.order[i]).find((gap) => gap) || 0);
}

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children); // as text, never as HTML
  return made;
}

function excerpt(text, word) {
  if (folded(text).length !== text.length) text = text.normalize("NFKC"); // so that places agree
  const at = word ? folded(text).indexOf(word) : -1;
  if (at < 0) return [text.slice(0, 2 * AROUND), text.length > 2 * AROUND ? "…" : ""];
  const start = Math.max(0, at - AROUND), end = at + word.length;
  const before = (start ? "…" : "") + text.slice(start, at);
  const after = text.slice(end, end + AROUND) + (end + AROUND < text.length ? "…" : "");
  return [before, element("mark", "", text.slice(at, end)), after];
}

document.addEventListener("DOMContentLoaded", () => {
  const query = new URLSearchParams(location.search).get("q") || "";
  const words = folded(query.replace(PARTICLES, " ")).replace(/["“”「」]/g, " ").split(/\s+/).filter(Boolean);
  if (!words.length) return;
  document.querySelectorAll("input[name=q]").forEach((box) => (box.value = query));
  const japanese = document.documentElement.lang === "ja" || /[\u3040-\u9fff]/.test(words.join(""));
  const labels = stockbookIndex.labels[japanese ? "ja" : "en"];
  const found = matches(stockbookIndex.pages, words);
  const items = found.slice(0, MOST_RESULTS).map(({ page, anchor, heading, text, word }) => {
    const link = element("a", "", [page.title, heading].filter(Boolean).join(" › "));
    link.href = page.url + (anchor && `#${anchor}`);
    const old = page.superseded ? [" ", element("span", "sb-old", labels.old)] : [];
    const item = element("li", "", link, ...old, element("p", "context", ...excerpt(text, word)));
    return Object.assign(item, { lang: page.language });
  });
  const summary = found.length ? labels.found.replace("{count}", found.length) : labels.none;
  document.getElementById("search-results").append(element("p", "search-summary", summary), element("ul", "search", ...items));
});
