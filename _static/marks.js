// Marks the words of `?highlight=`, to which a search leads, and shows the first.
"use strict";

// Wraps each match in the text under `root`, and leaves formulas and code alone.
function markMatches(root, pattern) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT), texts = [];
  while (walker.nextNode()) texts.push(walker.currentNode);
  for (const text of texts) {
    if (text.parentElement.closest(".math, script, pre, .optlib-slider, mark")) continue;
    for (const { 0: words, index } of [...text.data.matchAll(pattern)].reverse()) {
      const range = new Range();
      range.setStart(text, index);
      range.setEnd(text, index + words.length);
      range.surroundContents(Object.assign(document.createElement("mark"), { className: "highlighted" }));
    }
  }
}

// Marks the phrase, or else its words, and returns the mark to show for this anchor.
function markWords(query, anchor) {
  const article = document.querySelector("article"), words = query.match(/[\p{L}\p{N}]+/gu) ?? [];
  // A label is an empty span in its section, and an entry of the API is a term.
  const target = anchor?.matches("span, dt") ? anchor.parentElement : (anchor ?? article);
  const pattern = (source) => new RegExp(`(?<![\\p{L}\\p{N}])(?:${source})\\p{L}*`, "giu");
  if (words.length) markMatches(article, pattern(words.join("[^\\p{L}\\p{N}]{0,3}")));
  // Endings are cut off, as the search's were.
  const stems = words.filter((w) => w.length > 3).map((w) => w.replace(/(?<=...)(ing|ed|e?s)$/, ""));
  if (stems.length && !target.querySelector("mark")) markMatches(article, pattern(stems.join("|")));
  return target.querySelector(":scope > :is(h1, h2, h3) mark, strong mark") ?? target.querySelector("mark");
}

// The start of the section, or the mark itself if that lies further down.
function showMark(mark, anchor) {
  mark?.closest(".toggle-hidden")?.querySelector(".toggle-button")?.click();
  anchor?.scrollIntoView({ behavior: "instant" });
  if (mark?.getBoundingClientRect().bottom > 0.9 * innerHeight) mark.scrollIntoView({ behavior: "instant", block: "center" });
}

function clearMarks() {
  for (const mark of document.querySelectorAll("article mark")) {
    const parent = mark.parentElement;
    mark.replaceWith(...mark.childNodes);
    parent.normalize();
  }
}

document.addEventListener("DOMContentLoaded", () => {
  const address = new URL(location), query = address.searchParams.get("highlight");
  if (!query || !document.querySelector("article")) return;
  address.searchParams.delete("highlight");
  history.replaceState(null, "", address);
  const anchor = document.getElementById(location.hash.slice(1)), mark = markWords(query, anchor);
  showMark(mark, anchor);

  // Typesetting moves the text. A reader who has begun to scroll is left where they are.
  let moved = false;
  for (const kind of ["wheel", "touchmove", "keydown", "pointerdown"]) addEventListener(kind, () => (moved = true), { once: true });
  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    if (!moved) showMark(mark, anchor);
  });
  addEventListener("keydown", ({ key }) => key === "Escape" && clearMarks());
});
