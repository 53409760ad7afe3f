// What is asked of the server, from the document; and long work, which shows its progress and can be stopped.

import { run } from "./api.js";
import { byId } from "./dom.js";
import { passing, show, tell } from "./state.js";

const looks = new WeakMap();

// A first look at a file. Its `value` is there once its `promise` is kept.
export function lookAt(file, role) {
  if (!looks.has(file)) {
    const look = { value: null };
    look.promise = run("look", { main: file }, { role, reading: { main: file.reading } })
      .catch((error) => ({ trouble: { words: error.message }, isWorthAnotherTry: !file.refused }))
      .then((value) => ((look.value = value), show(), value));
    looks.set(file, look);
  }
  return looks.get(file);
}

export const seen = (files, role) => (files[role] && lookAt(files[role], role).value) || null;

// The files and the options of a task. A file is read as it was shown: by its own settings, and our guesses for the others.
export async function request({ files, rules }, more = {}, order = null) {
  const reading = {};
  for (const [role, file] of Object.entries(files)) {
    if (looks.get(file)?.value?.isWorthAnotherTry) looks.delete(file);
    const { reading: guessed, trouble } = await lookAt(file, role).promise;
    if (trouble) throw new Error(trouble.words);
    reading[role] = { ...guessed, ...file.reading };
  }
  const options = { rules: rules.map(({ kind, blanks }) => ({ kind, blanks })), reading, ...more };
  return [order ? { ...files, order: asAFile(order) } : files, options];
}

const orderFiles = new WeakMap();

function asAFile(order) {
  const { header, rows } = order;
  if (!orderFiles.has(order)) orderFiles.set(order, { name: "order.json", content: new Blob([JSON.stringify({ header, rows })]) });
  return orderFiles.get(order);
}

// The answer; or null, with a message in that `part` of the page.
export async function perform(part, task, asked) {
  if (passing.work) return null;
  const [work, began] = [{ isStopped: false }, performance.now()];
  const say = (stage) => (byId("progress").textContent = `${work.isStopped ? "stopping" : stage}, ${Math.floor((performance.now() - began) / 1000)} s`);
  say("working");
  show({ work, messages: {} });
  try {
    const answer = await run(task, ...(await asked()), (stage) => (say(stage), work.isStopped));
    if (answer.trouble) throw new Error(answer.trouble.words);
    return answer;
  } catch (error) {
    tell(part, { problem: error.message });
    return null;
  } finally {
    show({ work: null });
  }
}

byId("stop").addEventListener("click", () => passing.work && (passing.work.isStopped = true));
