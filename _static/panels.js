// On a phone, stacks the panels of a figure, so that their labels keep their size.
// Each piece is a window on its own copy of the picture's layers.
"use strict";

const NARROW_SCREEN = matchMedia("screen and (max-width: 576px)");
// A stack shrinks to this many pixels, so that its slider is in sight too, but its labels
// keep this share of their size.
const TALLEST = 520, SMALLEST = 0.72;

function arrangePanels(picture) {
  const pieces = JSON.parse(picture.dataset.pieces);
  const layers = [...picture.querySelectorAll("img, canvas")];
  const [width, height] = ["width", "height"].map((a) => +layers[0].getAttribute(a));
  const tall = pieces.reduce((sum, [, , , down]) => sum + down * height, 0);
  const scale = Math.max(SMALLEST, Math.min(1, TALLEST / tall));

  function cut([left, top, across, down], index) {
    const [frame, whole] = ["optlib-window", "optlib-layers"].map((className) =>
      Object.assign(document.createElement("div"), { className }),
    );
    frame.style.width = `${scale * across * width}px`;
    frame.style.aspectRatio = (across * width) / (down * height);
    whole.style.width = `${100 / across}%`;
    whole.style.left = `${(-100 * left) / across}%`;
    whole.style.top = `${(-100 * top) / down}%`;
    whole.append(...layers.map((layer) => layer.cloneNode()));
    if (index > 0) whole.firstElementChild.alt = "";
    frame.append(whole);
    return frame;
  }

  function arrange() {
    const stacked = NARROW_SCREEN.matches;
    if (stacked === picture.classList.contains("optlib-stacked")) return;
    picture.classList.toggle("optlib-stacked", stacked);
    picture.replaceChildren(...(stacked ? pieces.map(cut) : layers));
    picture.dispatchEvent(new Event("arranged"));
  }

  if (pieces.length) {
    NARROW_SCREEN.addEventListener("change", arrange);
    arrange();
  }
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".optlib-picture").forEach(arrangePanels);
});
