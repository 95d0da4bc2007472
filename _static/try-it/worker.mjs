// Starts Pyodide with NumPy and the small library, and then answers one job at a time.

const CACHE = "optlib-python:";
const fromNetwork = self.fetch.bind(self);
let answer;

// Pyodide fetches its own files, so this stands in for fetch: to count the bytes, and to
// keep them. A browser's ordinary cache drops files this large, and so does each deploy.
async function keeping({ folder, sizes }) {
  const cache = await self.caches?.open(CACHE + folder).catch(() => undefined);
  const site = CACHE + new URL("..", folder);
  for (const name of cache ? await caches.keys() : [])
    if (name.startsWith(site) && name !== CACHE + folder) caches.delete(name);
  const total = Object.keys(sizes).reduce((sum, name) => sum + sizes[name] * /wasm|zip/.test(name), 0);
  let count = 0, told = -1;
  async function tally(reader) {
    for (let piece; !(piece = await reader.read()).done; ) {
      const percent = Math.min(Math.floor((100 * (count += piece.value.length)) / total), 100);
      if (percent > told) postMessage(["progress", (told = percent) / 100]);
    }
  }
  return async (address, options) => {
    if (!String(address).startsWith(folder)) return fromNetwork(address, options);
    const kept = await cache?.match(address);
    const response = kept ?? (await fromNetwork(address, options).catch(fail));
    if (!response?.ok) return fail(`${address} is missing`);
    if (!kept) cache?.put(address, response.clone()).catch(() => {});
    tally(response.clone().body.getReader()).catch(fail);
    return response;
  };
}

// Pyodide would wait for ever for some of its files.
function fail(reason) {
  console.error(reason);
  postMessage(["failed"]);
  return new Promise(() => {});
}

async function start(files) {
  self.fetch = await keeping(files);
  const bytes = async (address, cache) => new Uint8Array(await (await fetch(address, { cache })).arrayBuffer());
  const wheel = Object.keys(files.sizes).find((name) => name.endsWith(".whl"));
  const quiet = () => {};
  const { loadPyodide } = await import(`${files.folder}pyodide.mjs`);
  const [pyodide, numpy, library] = await Promise.all([
    loadPyodide({ indexURL: files.folder, stdout: quiet, stderr: quiet }),
    bytes(files.folder + wheel),
    bytes(files.library, "no-cache"),
  ]);
  pyodide.FS.writeFile("numpy.whl", numpy);
  pyodide.unpackArchive(library, "zip");
  answer = pyodide.runPython(`
import importlib, json, os, site, zipfile

# loadPackage would also unpack NumPy's tests and stubs, which are most of its files.
with zipfile.ZipFile("numpy.whl") as wheel:
    names = [n for n in wheel.namelist() if n.endswith((".py", ".so")) and "/tests/" not in n]
    wheel.extractall(site.getsitepackages()[0], names)
os.remove("numpy.whl")
importlib.invalidate_caches()
import page.experiment

def answer(name, send, options):
    function = getattr(importlib.import_module(f"page.{name}"), name)
    return json.dumps(function(send, **json.loads(options)))

answer`);
  self.fetch = fromNetwork;
}

self.onmessage = async ({ data: { files, name, options } }) => {
  const send = (text) => postMessage(["printed", text]);
  try {
    postMessage(["done", files ? await start(files) : JSON.parse(answer(name, send, JSON.stringify(options)))]);
  } catch (error) {
    if (files) await self.caches?.delete(CACHE + files.folder).catch(() => {}); // It may be at fault.
    fail(error);
  }
};
