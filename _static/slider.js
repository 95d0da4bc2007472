// Steps each stored slider through the frames that optlib/plot/_stored.py wrote.
"use strict";

function connectSlider(root) {
  const data = JSON.parse(root.querySelector("script").textContent);
  const { texts, frames, scenery, scenes, point, pens, start: position } = data;
  const picture = root.querySelector(".optlib-picture");
  const inputs = [...root.querySelectorAll("input[type=range]")];
  const stepper = root.querySelector("[data-knob=steps]");
  const firstBackground = picture.querySelector("img").src;

  // Frames and scenes are stored with the last of their knobs varying fastest.
  const indexBy = (knobs) => knobs.reduce((sum, i) => sum * texts[i].length + position[i], 0);
  const scene = () => scenes[indexBy(scenery)];
  const [label, place] = root.querySelector(".optlib-point")?.children ?? [];
  const placeRing = label && connectPoint(picture, label.textContent, scene, (indices) => {
    position.splice(point, 2, ...indices);
    showNewPaths();
  });

  // A pause cuts short the paths that were playing, and not those that come after.
  function showNewPaths() {
    if (stepper?.dataset.paused) stepper.value = stepper.max;
    update();
  }

  function update() {
    let steps = Infinity;
    for (const input of inputs) {
      const knob = input.dataset.knob, i = input.valueAsNumber;
      if (knob === "steps") steps = i;
      else position[knob] = i;
      input.ariaValueText = input.parentElement.nextElementSibling.textContent = texts[knob]?.[i] ?? i;
    }
    for (const { dataset: { knob }, value, form } of root.querySelectorAll("input:checked")) {
      position[knob] = +value;
      form.nextElementSibling.textContent = texts[knob][value];
    }
    const [results, drawing] = frames[indexBy([...texts.keys()])];
    const line = root.querySelector(".optlib-results");
    if (line.textContent !== results) line.textContent = results;
    const windows = [...picture.querySelectorAll(".optlib-layers")];
    const copies = windows.length ? windows : [picture];
    const background = scene().image ?? firstBackground;
    for (const { children: [back, front] } of copies) {
      if (back.src !== background) back.src = background;
      if (!placeRing) front.src = drawing;
    }
    if (placeRing) {
      const canvases = copies.map(canvasOf);
      canvases.forEach((canvas) => drawLines(canvas, drawing, pens, steps));
      place.textContent = `(${[point, point + 1].map((i) => texts[i][position[i]]).join(", ")})`;
      placeRing(position.slice(point, point + 2), place.textContent, canvases);
    }
  }

  // A readout as wide as its longest text keeps the track still under the finger.
  const shown = inputs.flatMap((input) => texts[input.dataset.knob] ?? input.max);
  root.style.setProperty("--optlib-readout", `${Math.max(0, ...shown.map((t) => t.length)) + 0.5}ch`);
  inputs.forEach(spareScrolling);
  root.addEventListener("input", ({ target }) => (target === stepper ? update() : showNewPaths()));
  root.querySelectorAll(".optlib-play").forEach((button) => connectPlay(button, root, update));
  picture.addEventListener("arranged", update);
  update();
}

// A finger on the track moves the thumb at once. If it then scrolls, the thumb goes back.
function spareScrolling(input) {
  let before;
  input.addEventListener("pointerdown", () => (before = input.value));
  input.addEventListener("pointercancel", () => {
    input.value = before;
    input.dispatchEvent(new Event("input", { bubbles: true }));
  });
}

// Only a press starts it, so nothing moves by itself. It stops at the last position.
function connectPlay(button, root, update) {
  const input = button.nextElementSibling;
  let timer = null;

  function setPlaying(playing) {
    clearInterval(timer);
    timer = playing ? setInterval(advance, button.dataset.pace) : null;
    button.ariaPressed = playing;
    // A screen reader should not be given every frame's results.
    root.querySelector(".optlib-results").ariaLive = playing ? "off" : "polite";
  }

  function advance() {
    input.stepUp();
    if (input.value === input.max) setPlaying(false);
    update();
  }

  button.addEventListener("click", () => {
    if (timer === null && input.value === input.max) input.value = 0;
    input.dataset.paused = timer === null ? "" : "yes";
    setPlaying(timer === null);
    update();
  });
  input.addEventListener("input", () => {
    input.dataset.paused = "";
    setPlaying(false);
  });
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".optlib-slider").forEach(connectSlider);
});
