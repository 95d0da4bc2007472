// The search page. First come the book's own names, and then Pagefind's sections.
// tools/search_index.py writes both, and marks.js marks the words on the page found.
"use strict";

// Each section's excerpt is a request, so only about two screens are fetched at once.
const AT_ONCE = 12;
// Names that merely hold the query. More would push the sections off the first screen.
const LONGER_NAMES = 4;

const american = (text) => text
  .replace(/(\w{3,}(?:im|al|ar|or|et|nt|il|on))is(e|ing|ation)/gi, "$1iz$2")
  .replace(/\b(cent)re/gi, "$1er")
  .replace(/\b(behavi|neighb|col)our/gi, "$1or");

// Case, accents, hyphens, possessives and plurals do not tell two names apart.
const wordsOf = (text) =>
  (american(text).normalize("NFKD").toLowerCase().replace(/\p{M}|['’]s\b/gu, "").match(/§|[\p{L}\p{N}√]+/gu) ?? [])
    .map((word) => word.replace(/(?<=\w\w)s$/, ""));

const inTheApi = ({ url }) => url.includes("#optlib.");

// The names that are the query, then the first few that hold it, and then the API's.
function namesFor(query) {
  const words = wordsOf(query), key = words.join(""), phrase = ` ${words.join(" ")} `;
  if (!key) return [];
  const spaced = ({ name }) => ` ${wordsOf(name).join(" ")} `;
  const literal = ({ name }) => name.toLowerCase().replace("’", "'") === query.toLowerCase().replace("’", "'");
  const same = NAMES.filter(({ name }) => wordsOf(name).join("") === key).sort((a, b) => literal(b) - literal(a));
  // Best is a name that begins with the query, then a page's title, then a short name.
  const rank = (one) => 200 * !spaced(one).startsWith(phrase) + 100 * one.url.includes("#") + one.name.length;
  const longer = NAMES.filter((one) => !inTheApi(one) && !same.includes(one) && spaced(one).includes(phrase));
  const book = [...same.filter((one) => !inTheApi(one)), ...longer.sort((a, b) => rank(a) - rank(b)).slice(0, LONGER_NAMES)];
  // Only a name of the API is typed with an underscore.
  return query.includes("_") ? [...same.filter(inTheApi), ...book] : [...book, ...same.filter(inTheApi)];
}

const element = (tag, properties, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};

function result(title, url, words, place, context) {
  const address = new URL(url, location);
  address.searchParams.set("highlight", words);
  return element("li", {},
    element("a", { href: address }, title),
    element("span", { className: "optlib-place" }, place),
    element("p", { className: "context", ...context }));
}

async function search(query, box) {
  const status = element("p", { role: "status" }, "Searching…"), list = element("ul", { className: "search" });
  const more = element("button", { className: "btn btn-outline-primary", hidden: true }, "More results");
  box.append(status, list, more);
  const shown = new Set();
  for (const { name, url, place, text, mark } of namesFor(query)) {
    if (!shown.has(url)) list.append(result(name, url, mark || name, place, { textContent: text }));
    shown.add(url);
  }

  let found;
  try {
    const pagefind = await import(new URL("_search/pagefind.js", location));
    found = (await pagefind.search(american(query))).results;
  } catch {
    status.textContent = "Only the book’s names were searched. To search its text too, open it from a server, as `make serve` does.";
    return;
  }
  async function showMore() {
    const batch = await Promise.all(found.splice(0, AT_ONCE).map((one) => one.data()));
    for (const { meta, excerpt } of batch.sort((a, b) => inTheApi(a.meta) - inTheApi(b.meta))) {
      // Pagefind escapes the excerpt, which is the book's text and none of the query.
      if (!shown.has(meta.url)) list.append(result(meta.title, meta.url, american(query), meta.place, { innerHTML: excerpt }));
    }
    more.hidden = !found.length;
  }
  more.addEventListener("click", showMore);
  await showMore();
  status.textContent = list.children.length ? `Results for “${query}”:` : `Nothing was found for “${query}”. Try fewer words, or the glossary.`;
}

{
  const query = new URLSearchParams(location.search).get("q")?.trim();
  if (query) {
    document.querySelectorAll("input[name=q]").forEach((input) => (input.value = query));
    search(query, document.getElementById("search-results"));
  }
}
