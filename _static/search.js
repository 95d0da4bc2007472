// Keeps code and raw LaTeX out of the excerpts that a search shows.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  const htmlToText = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    const unread = "details.hide, .cell_input, .highlight-python, .optlib-listing, .optlib-slider, .onlyprint, .bd-header-article";
    page.querySelectorAll(unread).forEach((part) => part.remove());
    for (const formula of page.querySelectorAll(".math")) {
      // A formula that reads as plain text stays, such as f(x) or n = 2.
      const [, plain] = formula.textContent.match(/^\\\(([^\\{}^_]*)\\\)$/) ?? [];
      formula.textContent = plain ?? "…";
    }
    return htmlToText(page.documentElement.outerHTML, anchor).replace(/\s+/g, " ");
  };
});
