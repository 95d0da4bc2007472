// Steps each stored slider through the frames that optlib.plot.slider wrote.
"use strict";

function connectSlider(root) {
  const { texts, frames } = JSON.parse(root.querySelector("script").textContent);
  const inputs = [...root.querySelectorAll("input")];
  const values = root.querySelectorAll(".optlib-value");
  const overlay = root.querySelector(".optlib-picture").lastElementChild;

  function update() {
    // Frames are stored with the last parameter varying fastest.
    let index = 0;
    inputs.forEach((input, i) => {
      const text = texts[i][input.valueAsNumber];
      values[i].textContent = text;
      input.setAttribute("aria-valuetext", text);
      index = index * texts[i].length + input.valueAsNumber;
    });
    const [results, image] = frames[index];
    root.querySelector(".optlib-results").textContent = results;
    overlay.src = image;
  }

  // A readout as wide as its longest text keeps the track still under the finger.
  const longest = Math.max(...texts.flat().map((text) => text.length));
  root.style.setProperty("--optlib-readout", `${longest + 0.5}ch`);
  inputs.forEach((input) => input.addEventListener("input", update));
  update();
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".optlib-slider").forEach(connectSlider);
});
