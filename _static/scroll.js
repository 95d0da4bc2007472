// Lets the keyboard reach whatever scrolls sideways, even once it has been unfolded.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
    }
  });
  document
    .querySelectorAll("article :is(pre, .text_html, div.math)")
    .forEach((box) => observer.observe(box));
});
