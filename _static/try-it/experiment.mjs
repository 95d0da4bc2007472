// A chapter's experiment: its editor, and the edit that is kept for the next visit.
import { Panel } from "./panel.mjs";
import { contents } from "./python.mjs";

const KEYS = "Ctrl+Enter runs. Esc and then Tab leaves the editor.";

// The selection in the plain code, as two counts of characters.
function selected(plain) {
  const { anchorNode, anchorOffset, focusNode, focusOffset } = getSelection();
  return [[anchorNode, anchorOffset], [focusNode, focusOffset]].map(([node, offset]) => {
    if (!plain.contains(node)) return 0;
    const range = new Range();
    range.setStart(plain, 0);
    range.setEnd(node, offset);
    return range.toString().length;
  });
}

// `key` names the edit in localStorage, where it is the plain text of the code.
export function start(root, key, book) {
  const panel = new Panel(root), box = root.querySelector(".try-it-code"), plain = box.querySelector("code");
  // Until the editor has loaded, and if it never does, the plain code stands in for it.
  let code = { read: () => plain.textContent, write: (text) => (plain.textContent = text), blame() {} };
  let opened, touched;

  function keep() {
    try {
      if (code.read() === book) localStorage.removeItem(key);
      else localStorage.setItem(key, code.read());
    } catch {
      panel.say("This browser will not keep your edit. Copy it before you leave.");
    }
  }

  async function open() {
    const { editor } = await import(`${(await contents()).folder}editor.mjs`);
    const focused = document.activeElement === plain, selection = selected(plain);
    code = editor(box, code.read(), { label: `Python code. ${KEYS}`, changed: keep });
    if (focused) code.focus(selection, box.clicked);
    plain.parentNode.remove();
  }

  const edit = () => (opened ??= open().catch(() => (opened = undefined)));
  plain.addEventListener("input", keep);
  try {
    if (key in localStorage) {
      code.write(localStorage.getItem(key));
      panel.say("This is your edit, and below is the book's run. Press Run, or Reset.");
      edit();
    } else if (code.read() !== book) keep();
  } catch { /* Storage is switched off. */ }

  return {
    touch() {
      if (touched) return;
      touched = true;
      if (!panel.python.started) panel.say(matchMedia("(pointer: fine)").matches ? KEYS : "Edit, and press Run.");
      edit();
      panel.load();
    },
    async run(click) {
      edit();
      const answer = await panel.run("experiment", () => ({ code: code.read(), book }));
      if (!answer) return;
      code.blame(answer.line);
      // Whoever runs by the keys keeps their place in the code.
      if (click) (answer.error ? panel.error : panel.output.querySelector("img") ?? panel.bar).scrollIntoView({ block: "nearest" });
    },
    stop: () => panel.stop(),
    reset() {
      panel.reset(`This is the book's code. ${code.read() === book ? "" : "Undo in the editor brings yours back."}`);
      code.write(book);
      keep();
    },
  };
}
