// The editor: CodeMirror, bundled by runtime.py and loaded at the first touch.
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { pythonLanguage } from "@codemirror/lang-python";
import { HighlightStyle, bracketMatching, indentOnInput, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";

// Pygments' classes, so that the site colors this code as it does the rest.
const colors = HighlightStyle.define([
  { tag: tags.keyword, class: "k" },
  { tag: tags.comment, class: "c1" },
  { tag: tags.string, class: "s" },
  { tag: tags.number, class: "m" },
]);

const theme = EditorView.theme({
  "&": { font: "inherit" },
  ".cm-scroller": { font: "inherit" },
  "&.cm-focused": { outline: "2px solid var(--pst-color-accent)", outlineOffset: "-2px" },
  ".cm-content": { padding: "0.6rem 0", caretColor: "currentColor", boxShadow: "none !important", outline: "none !important" },
  // The rest of a long line is indented past any block, as in the book's other code.
  ".cm-line": { padding: "0 2px 0 calc(6px + 13ch)", textIndent: "-13ch" },
  ".cm-gutters": { background: "none", border: "none", color: "var(--pst-color-text-muted)" },
  ".cm-faulty": { background: "color-mix(in srgb, var(--optlib-red) 14%, transparent)", boxShadow: "inset 3px 0 var(--optlib-red)" },
  "@media (max-width: 576px)": { ".cm-lineNumbers .cm-gutterElement": { padding: "0 0 0 2px", minWidth: "0" } },
});

const blame = StateEffect.define();
const faultyLine = StateField.define({
  create: () => Decoration.none,
  update(marks, change) {
    const number = change.effects.find((effect) => effect.is(blame))?.value;
    if (number === undefined) return change.docChanged ? Decoration.none : marks;
    if (!(number >= 1 && number <= change.newDoc.lines)) return Decoration.none;
    return Decoration.set(Decoration.line({ class: "cm-faulty" }).range(change.newDoc.line(number).from));
  },
  provide: (field) => EditorView.decorations.from(field),
});

export function editor(parent, text, { label, changed }) {
  const view = new EditorView({
    parent,
    doc: text,
    extensions: [
      pythonLanguage, syntaxHighlighting(colors), indentUnit.of("    "), indentOnInput(),
      bracketMatching(), lineNumbers(), history(), faultyLine, theme, EditorView.lineWrapping,
      keymap.of([...defaultKeymap, ...historyKeymap, indentWithTab]),
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.updateListener.of((update) => update.docChanged && changed()),
    ],
  });
  // Tab indents only once the reader has clicked or typed here. Until then it moves on.
  let clicked = false;
  parent.addEventListener("pointerdown", () => (clicked = !view.hasFocus), true);
  parent.addEventListener("focusin", () => {
    view.setTabFocusMode(clicked ? false : 1e9);
    clicked = false;
  });
  return {
    read: () => view.state.doc.toString(),
    write: (insert) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } }),
    blame: (line) => view.dispatch({ effects: blame.of(line) }),
    focus([anchor, head], byPointer) {
      const end = view.state.doc.length;
      clicked = byPointer;
      view.dispatch({ selection: { anchor: Math.min(anchor, end), head: Math.min(head, end) } });
      view.focus();
    },
  };
}
