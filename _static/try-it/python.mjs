// The page's side of the worker in which Python runs.

const home = new URL("../python/", import.meta.url);
const ABSENT = "This copy of the book was built without Python for its pages. The download menu has each chapter as a notebook.";
const OFFLINE = "Python did not load. Check the connection, and press Run again.";
const CRASHED = "Python broke down, perhaps for lack of memory. Run starts it again.";

let listed;
// Where the runtime's files are, and their sizes.
export function contents() {
  listed ??= fetch(new URL("contents.json", home), { cache: "no-cache" }).then(async (response) => {
    if (!response.ok) throw new Error(response.status === 404 ? ABSENT : OFFLINE);
    const { folder, sizes } = await response.json();
    return { folder: new URL(`${folder}/`, home).href, library: new URL("library.zip", home).href, sizes };
  }, () => Promise.reject(new Error(OFFLINE)));
  listed.catch(() => (listed = undefined));
  return listed;
}

export class Python {
  // `listeners` has progress(share) and printed(text).
  constructor(listeners) {
    this.listeners = listeners;
  }

  // Resolves when Python can take a job. After a failure, the next call tries again.
  start() {
    this.started ??= contents().then((files) => {
      this.worker = new Worker(new URL("worker.mjs", import.meta.url), { type: "module" });
      return this.#ask({ files }, OFFLINE);
    });
    this.started.catch(() => this.#end());
    return this.started;
  }

  // The answer of a function of tools/try_it/page. Call it once Python has started.
  async call(name, options) {
    this.busy = true;
    try {
      return await this.#ask({ name, options }, CRASHED);
    } catch (error) {
      this.#end();
      throw error;
    } finally {
      this.busy = false;
    }
  }

  // To interrupt a worker needs headers that a static host cannot set. So it is ended.
  stop() {
    if (!this.busy) return;
    this.#end();
    this.abandon();
  }

  #end() {
    this.worker?.terminate();
    if (this.worker) this.worker.onmessage = null;
    this.worker = this.started = undefined;
  }

  #ask(message, otherwise) {
    return new Promise((resolve, reject) => {
      this.abandon = () => resolve(undefined);
      this.worker.onerror = () => reject(new Error(otherwise));
      this.worker.onmessage = ({ data: [kind, value] }) => {
        if (kind === "done") resolve(value);
        else if (kind === "failed") reject(new Error(otherwise));
        else if (kind === "progress" || kind === "printed") this.listeners[kind](value);
      };
      this.worker.postMessage(message);
    });
  }
}
