// The page's one document, from which all that it shows is drawn. A change makes a new document, so undoing is going back.
//
// `files` are by their roles, each with its own `reading`. `rules` are filled-in sentences. `result` has the `inputs` that it was
// made from, the server's `answer`, and the `order` as it is now. `proposal` is a revision that waits to be accepted.

import * as kept from "./kept.js";

const EMPTY = { files: {}, rules: [], declined: [], wanted: {}, cells: "", result: null, proposal: null, instance: null, solution: null };
const MOST_STEPS = 100;
const views = [];
let [past, future] = [[], []];

// What passes: a message for each part of the page, the work under way, and the row or the value that is chosen.
export const passing = { messages: {}, work: null, picked: null, lit: null, isKept: true };
export let doc = { ...EMPTY, ...(await kept.restored().catch(() => void (passing.isKept = false))) };

export const onChange = (view) => views.push(view);
export const show = (more = {}) => (Object.assign(passing, more), views.forEach((view) => view()));
export const tell = (part, message) => show({ messages: { ...passing.messages, [part]: message } });

function become(next) {
  doc = next;
  document.body.dataset.keeping = "";
  kept.keep(next).then(() => true, () => false).then((isKept) => {
    if (doc === next) delete document.body.dataset.keeping;
    if (isKept !== passing.isKept) show({ isKept });
  });
  show({ messages: {} });
}

// A change with no `name` is a part of the step before it. So is one that `goesOn` with that step, as typing does.
export function change(parts, name, goesOn = false) {
  if (name && !(goesOn && past.at(-1)?.name === name)) [past, future] = [[...past.slice(-MOST_STEPS), { doc, name }], []];
  become({ ...doc, ...parts });
}

export const steps = () => ({ undo: past.at(-1)?.name, redo: future.at(-1)?.name });
export const undo = () => step(past, future);
export const redo = () => step(future, past);

function step(from, to) {
  if (from.length === 0) return;
  const { doc: next, name } = from.pop();
  to.push({ doc, name });
  passing.picked = null;
  become(next);
}

export async function forgetAll() {
  [past, future, doc] = [[], [], EMPTY];
  await kept.forget();
  show({ messages: {}, picked: null });
}

// Something that the server works out from the document. It gives null until the answer for `key` has come, and runs one at a time.
// It starts once the key has stayed the same for a `pause`.
export function derived(work, pause = 0) {
  let [wanted, known, isRunning] = [null, {}, false];
  const isSame = (one, other) => one?.length === other.length && other.every((part, k) => part === one[k]);
  async function catchUp() {
    for (isRunning = true; !isSame(known.key, wanted); ) {
      const key = wanted;
      if (pause > 0) await new Promise((resume) => setTimeout(resume, pause));
      if (isSame(wanted, key)) known = { key, value: await work(...key).catch((error) => ({ trouble: { words: error.message } })) };
    }
    isRunning = false;
    show();
  }
  return (...key) => {
    wanted = key;
    if (isSame(known.key, key)) return known.value;
    if (!isRunning) catchUp();
    return null;
  };
}
