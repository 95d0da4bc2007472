// The point that a reader drags, and the lines that optlib stored for each of its places.
// optlib/plot/_pens.py describes the lines and the pens.
"use strict";

// A press this many canvas pixels beside the grid still counts: about a finger's width.
const GRID_MARGIN = 80;
// A press that moves less than this many pixels of the screen is a tap.
const SLIP = 3;

function drawLines(canvas, lines, pens, steps) {
  const context = canvas.getContext("2d");
  context.clearRect(0, 0, canvas.width, canvas.height);
  for (const [index, ...moves] of lines) {
    const pen = pens[index], marker = new Path2D(pen.marker);
    const line = new Path2D(), clip = new Path2D(), points = [];
    let x = 0, y = 0;
    for (let i = 0; i < moves.length && i <= 2 * steps; i += 2) {
      if (moves[i] === null) continue;
      points.push([(x += moves[i]), (y += moves[i + 1])]);
      line[moves[i - 1] === null ? "moveTo" : "lineTo"](x, y);
    }
    context.save();
    clip.rect(...pen.clip);
    context.clip(clip);
    context.setLineDash(pen.dashes);
    Object.assign(context, { lineJoin: "round", strokeStyle: pen.color, lineWidth: pen.width });
    context.lineCap = pen.dashes.length ? "butt" : "square";
    if (pen.width) context.stroke(line);
    context.setLineDash([]);
    context.lineCap = "butt";
    Object.assign(context, { fillStyle: pen.face, strokeStyle: pen.edge, lineWidth: pen.edgeWidth });
    for (const point of points) {
      context.setTransform(1, 0, 0, 1, ...point);
      context.fill(marker);
      if (pen.edgeWidth) context.stroke(marker);
    }
    context.restore();
  }
}

// A canvas in place of the stored image of the first frame.
function canvasOf(layers) {
  const overlay = layers.children[1];
  if (overlay instanceof HTMLCanvasElement) return overlay;
  const canvas = document.createElement("canvas");
  for (const side of ["width", "height"]) canvas[side] = 2 * overlay.getAttribute(side);
  overlay.replaceWith(canvas);
  return canvas;
}

// `scene()` gives the pixels of the grid's lines and of the legends, and `move` takes a
// pair of indices. The function returned puts the ring on a point of the grid.
function connectPoint(picture, label, scene, move) {
  const handle = Object.assign(document.createElement("div"), {
    className: "optlib-handle", tabIndex: 0, role: "slider",
    ariaLabel: `${label}: move it with the four arrow keys`,
  });
  const grid = () => scene().grid;
  // During a drag: where it began, how far from the ring's center, and where the ring is.
  let current, canvas, finger, press = null, grip, held = null;

  const nearest = (lines, pixel) =>
    lines.reduce((best, p, i) => (Math.abs(p - pixel) < Math.abs(lines[best] - pixel) ? i : best), 0);
  const goTo = (pixels) => move(grid().map((lines, axis) => nearest(lines, pixels[axis])));
  const onGrid = (pixels) =>
    grid().map((lines, axis) => Math.min(Math.max(pixels[axis], Math.min(...lines)), Math.max(...lines)));

  function pixelsOf(event) {
    const box = canvas.getBoundingClientRect(), scale = canvas.width / box.width;
    return [(event.clientX - box.left) * scale, (event.clientY - box.top) * scale];
  }

  // A press on a legend, in another panel or far out in the margin is not for the point.
  function isForPoint(event) {
    const [x, y] = pixelsOf(event);
    const near = onGrid([x, y]).every((p, axis) => Math.abs(p - [x, y][axis]) < GRID_MARGIN);
    const legend = scene().legends.some(([left, top, right, bottom]) => x > left && x < right && y > top && y < bottom);
    return event.target === handle || (canvas.parentElement.contains(event.target) && near && !legend);
  }

  picture.classList.add("optlib-draggable");
  picture.addEventListener("pointerdown", (event) => {
    // A finger beside the ring may be about to scroll, so that waits for the click.
    finger = event.pointerType === "touch" && event.target !== handle;
    if (finger || event.button || !isForPoint(event)) return;
    event.preventDefault();
    picture.setPointerCapture(event.pointerId);
    handle.focus({ preventScroll: true, focusVisible: false });
    press = [event.clientX, event.clientY];
    grip = pixelsOf(event).map((p, axis) => (event.target === handle ? p - grid()[axis][current[axis]] : 0));
    if (event.target !== handle) goTo(pixelsOf(event));
  });
  // The ring follows the pointer smoothly, and the lines start at the grid's nearest point.
  picture.addEventListener("pointermove", (event) => {
    if (!press || (!held && Math.hypot(event.clientX - press[0], event.clientY - press[1]) < SLIP)) return;
    held = onGrid(pixelsOf(event).map((p, axis) => p - grip[axis]));
    goTo(held);
  });
  picture.addEventListener("pointerup", (event) => {
    if (press && !held) goTo(pixelsOf(event)); // A tap, which the ring's target caught.
  });
  picture.addEventListener("lostpointercapture", ({ target }) => {
    if (target !== picture) return;
    press = held = null;
    move(current);
  });
  picture.addEventListener("click", (event) => finger && isForPoint(event) && goTo(pixelsOf(event)));
  handle.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!step || event.altKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation(); // Else the theme turns the page.
    move(grid().map((lines, axis) => {
      const i = current[axis] + step[axis] * Math.sign(lines.at(-1) - lines[0]);
      return Math.min(Math.max(i, 0), lines.length - 1);
    }));
  });

  return (indices, text, canvases) => {
    current = indices;
    const [x, y] = held ?? grid().map((lines, axis) => lines[indices[axis]]);
    // Of stacked panels, the ring belongs to the one whose window shows it.
    const shows = ([left, top, across, down], { width, height }) =>
      x >= left * width && x <= (left + across) * width && y >= top * height && y <= (top + down) * height;
    const pieces = JSON.parse(picture.dataset.pieces);
    canvas = canvases.find((c, i) => canvases.length > 1 && shows(pieces[i], c)) ?? canvases[0];
    if (handle.parentElement !== canvas.parentElement) canvas.after(handle);
    handle.style.left = `${(100 * x) / canvas.width}%`;
    handle.style.top = `${(100 * y) / canvas.height}%`;
    Object.assign(handle, { ariaValueNow: indices[0], ariaValueText: text });
  };
}
