// The document in the browser's own storage. Each tab has its own; a new tab starts from the one that changed last.

const MOST_TABS = 5;
const tab = (sessionStorage.tab ??= crypto.randomUUID());
const done = (request) => new Promise((resolve, reject) => Object.assign(request, { onsuccess: () => resolve(request.result), onerror: () => reject(request.error) }));
const database = (async () => done(Object.assign(indexedDB.open("dpedmodel"), {
  onupgradeneeded: ({ target }) => ["parts", "tabs"].forEach((name) => target.result.createObjectStore(name)),
})))();
const partsOf = (own) => IDBKeyRange.bound([own], [own, []]);
let stored = {};

async function inTransaction(work) {
  const transaction = (await database).transaction(["parts", "tabs"], "readwrite");
  const ended = new Promise((resolve, reject) => Object.assign(transaction, { oncomplete: resolve, onabort: () => reject(transaction.error) }));
  const [found] = await Promise.all([work(transaction.objectStore("parts"), transaction.objectStore("tabs")), ended]);
  return found;
}

export const restored = () => inTransaction(async (parts, tabs) => {
  const latestFirst = (await done(tabs.getAll())).sort((a, b) => (b.tab === tab) - (a.tab === tab) || b.time - a.time);
  for (const old of latestFirst.slice(MOST_TABS)) [parts.delete(partsOf(old.tab)), tabs.delete(old.tab)];
  return latestFirst.length > 0 ? Object.fromEntries(await done(parts.getAll(partsOf(latestFirst[0].tab)))) : {};
});

// Only the parts that have changed are written, unless the browser has dropped the others.
export const keep = (doc) => inTransaction(async (parts, tabs) => {
  const isThere = await done(tabs.get(tab));
  for (const [name, part] of Object.entries(doc)) if (!isThere || part !== stored[name]) parts.put([name, part], [tab, name]);
  tabs.put({ tab, time: Date.now() }, tab);
  stored = doc;
}).catch((error) => {
  stored = {};
  throw error;
});

export const forget = () => inTransaction((parts, tabs) => [parts.clear(), tabs.clear()]);
