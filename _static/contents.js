// The contents show the page that is open, and on a phone close once a choice is made.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  function reveal() {
    const link = document.querySelector(".bd-docs-nav li.current > a");
    const bar = link?.closest(".bd-sidebar-primary");
    if (!bar) return;
    const [inner, outer] = [link, bar].map((box) => box.getBoundingClientRect());
    if (inner.top < outer.top || inner.bottom > Math.min(outer.bottom, innerHeight)) {
      bar.scrollBy({ top: inner.top - outer.top - innerHeight / 3, behavior: "instant" });
    }
  }
  // The theme first goes back to where the contents were on the page before.
  requestAnimationFrame(reveal);
  for (const drawer of document.querySelectorAll("dialog[id$=sidebar-modal]")) {
    new MutationObserver(reveal).observe(drawer, { attributeFilter: ["open"] });
    drawer.addEventListener("click", ({ target }) => target.closest("a[href]") && drawer.close());
  }
});
