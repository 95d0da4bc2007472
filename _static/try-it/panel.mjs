// What the experiments and the playground share: the buttons, the status and the output.
import { Python } from "./python.mjs";

const TAGS = new Set(["DIV", "TABLE", "THEAD", "TBODY", "TR", "TH", "TD", "IMG"]);
const ATTRIBUTES = { class: /^optlib-[\w-]+$/, src: /^data:image\/svg\+xml,/, alt: /^/, width: /^/, height: /^/, colspan: /^/, "data-edges": /^/ };
const SLOW = 4000;

// The reader's code runs beside ours, so only pictures and tables are taken from it.
function harmless(markup) {
  const template = document.createElement("template");
  template.innerHTML = markup;
  for (const element of template.content.querySelectorAll("*")) {
    if (!TAGS.has(element.tagName)) element.remove();
    for (const { name, value } of [...element.attributes])
      if (!ATTRIBUTES[name]?.test?.(value)) element.removeAttribute(name);
  }
  return template.content;
}

function box(className, role) {
  return Object.assign(document.createElement("pre"), { className, role, tabIndex: 0, hidden: true });
}

export class Panel {
  constructor(root) {
    this.root = root;
    this.bar = root.querySelector(".try-it-bar");
    [this.status, this.progress] = ["[role=status]", "progress"].map((s) => this.bar.querySelector(s));
    this.output = root.querySelector(".cell_output");
    this.first = [...this.output.childNodes];
    this.error = box("try-it-error", "alert");
    this.printed = Object.assign(box("try-it-printed", "group"), { ariaLabel: "What was printed" });
    this.bar.after(this.error, this.printed);
    this.python = new Python({
      progress: (share) => (share < 1 ? (this.progress.value = share) : this.progress.removeAttribute("value")),
      printed: (text) => {
        this.printed.hidden = false;
        this.printed.append(String(text));
      },
    });
  }

  say(text) {
    this.status.textContent = text;
  }

  // Start Python, if it has not started. Resolves to whether it has.
  load() {
    if (this.python.started) return this.loading;
    this.progress.hidden = false;
    this.progress.value = 0;
    return (this.loading = this.python.start()
      .then(() => true, (error) => (this.say(error.message), false))
      .finally(() => (this.progress.hidden = true)));
  }

  // Run a job, whose options are read once Python is ready. Resolves to its answer, or to
  // nothing if it was stopped or could not run.
  async run(name, options) {
    if (this.job) return;
    const job = this.#begin({});
    this.say("Starting Python. The first time, that is a download of 12 MB.");
    let answer, reminder;
    try {
      if (!(await this.load()) || this.job !== job) return;
      this.#clear();
      this.say("Running.");
      reminder = setTimeout(() => this.say("Still running. Stop ends it."), SLOW);
      if ((answer = await this.python.call(name, options()))) this.#show(answer);
    } catch (error) {
      this.say(error.message);
    } finally {
      clearTimeout(reminder);
      if (this.job === job) this.#begin(undefined);
    }
    return answer;
  }

  stop() {
    if (!this.job) return;
    this.python.stop();
    this.#begin(undefined);
    this.say("Stopped.");
    this.load();
  }

  // Bring back the output that the page came with.
  reset(text) {
    this.stop();
    this.#clear();
    this.output.replaceChildren(...this.first);
    this.output.classList.remove("try-it-stale");
    this.say(text);
  }

  #begin(job) {
    this.job = job;
    this.output.ariaBusy = this.bar.querySelector("[name=run]").ariaDisabled = Boolean(job);
    this.bar.querySelector("[name=stop]").ariaDisabled = !job;
    return job;
  }

  #clear() {
    for (const box of [this.error, this.printed]) Object.assign(box, { hidden: true, textContent: "" });
    this.output.classList.add("try-it-stale");
  }

  #show({ html, said, error }) {
    Object.assign(this.error, { hidden: !error, textContent: error });
    this.say(error ? "That did not run to its end." : said);
    if (error && !html) return;
    this.output.replaceChildren(harmless(html));
    this.output.classList.remove("try-it-stale");
  }
}
