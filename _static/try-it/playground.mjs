// The playground: a form, whose state is the page's address.
import { Panel } from "./panel.mjs";

export function start(form) {
  const panel = new Panel(form), hint = panel.status.textContent;
  const texts = [...form.querySelectorAll("input[type=text]")];
  const boxes = [...form.querySelectorAll("input[type=checkbox]")];
  const read = () => ({
    ...Object.fromEntries(texts.map((input) => [input.name, input.value])),
    methods: boxes.filter((box) => box.checked).map((box) => box.value).join(),
  });
  const address = new URLSearchParams(location.search);
  // A formula from an address runs only when the reader asks. Until then nothing else may run it.
  let unread = Object.keys(read()).some((name) => address.has(name)), again;

  if (unread) {
    for (const input of texts) input.value = address.get(input.name) ?? input.value;
    for (const box of address.has("methods") ? boxes : []) box.checked = address.get("methods").split(",").includes(box.value);
    panel.output.replaceChildren();
    panel.say("These settings came with the link. Read them, and press Run.");
  }

  const share = () => history.replaceState(null, "", `?${new URLSearchParams(read())}`.replaceAll("%2C", ","));

  async function run(asked) {
    unread = false;
    share();
    if ((again = Boolean(panel.job))) return;
    const moving = matchMedia("(prefers-reduced-motion: reduce)").matches ? "no" : "yes";
    const answer = await panel.run("playground", () => ((again = false), { ...read(), moving }));
    if (answer && again) return run();
    if (asked && answer?.html) form.querySelector("img").scrollIntoView({ block: "nearest" });
  }

  form.addEventListener("input", share);
  form.addEventListener("focusin", () => panel.load(), { once: true });
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !texts.includes(event.target)) return;
    event.preventDefault();
    run(true);
  });
  form.addEventListener("click", ({ target, offsetX, offsetY }) => {
    const { f, start, window } = form.elements;
    if (target.dataset.example) {
      [f.value, start.value, window.value] = target.dataset.example.split("|");
      run(true);
    } else if (target === form.querySelector("img") && !unread) {
      const [left, top, right, bottom] = target.dataset.edges.split(" ").map(Number);
      const digits = Math.min(Math.max(Math.ceil(2.5 - Math.log10(right - left)), 0), 20);
      const point = [left + ((right - left) * offsetX) / target.clientWidth, top + ((bottom - top) * offsetY) / target.clientHeight];
      start.value = point.map((value) => Number(value.toFixed(digits))).join(", ");
      run();
    } else if (boxes.includes(target) && !unread) run();
  });

  return {
    run,
    stop: () => panel.stop(),
    reset() {
      HTMLFormElement.prototype.reset.call(form); // The button of that name hides it.
      history.replaceState(null, "", location.pathname);
      unread = false;
      panel.reset(hint);
    },
  };
}
