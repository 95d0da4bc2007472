// Wakes an experiment at the reader's first touch. Nothing more is loaded until then.
"use strict";

document.addEventListener("DOMContentLoaded", ((here) => () => {
  const root = document.querySelector(".try-it"), plain = root.querySelector(".try-it-code code");
  const status = root.querySelector("[role=status]");
  if (location.protocol === "file:") {
    status.textContent = "Python cannot start in a page that was opened as a file. In the book's folder, run make serve.";
    return;
  }
  const key = `optlib-try-it:${location.pathname}`, book = plain?.textContent;
  let awake;
  const wake = () => (awake ??= import(new URL(plain ? "experiment.mjs" : "playground.mjs", here))
    .then((module) => module.start(root, key, book)));
  const ask = (what) => (event) => wake().then((actions) => actions[what](event), () => {
    status.textContent = "The page's scripts did not load. Check the connection, and reload.";
  });
  for (const button of root.querySelectorAll(".try-it-bar button")) {
    button.disabled = false;
    button.ariaDisabled = button.name === "stop";
    button.addEventListener("click", ask(button.name));
  }
  if (!plain) return wake();
  // It takes keys at once, and the editor takes over what has been typed.
  Object.assign(plain, { role: "textbox", ariaLabel: "Python code", spellcheck: false, autocapitalize: "off", tabIndex: 0 });
  plain.setAttribute("contenteditable", "plaintext-only");
  const box = plain.closest("div");
  box.addEventListener("focusin", ask("touch"));
  box.addEventListener("pointerdown", () => (box.clicked = true));
  // The theme has uses of its own for the arrows and for the slash.
  box.addEventListener("keydown", (event) => event.stopPropagation());
  box.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey || event.shiftKey)) return;
    event.preventDefault();
    event.stopPropagation();
    ask("run")();
  }, true);
  try { if (key in localStorage) wake(); } catch { /* Storage is switched off. */ }
})(document.currentScript.src));
