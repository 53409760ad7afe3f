// Talking to the server: uploads, and jobs that can be watched and stopped. It keeps nothing that the page needs.

const FORGOTTEN = 410;

async function fetched(path, body) {
  let response;
  try {
    response = await fetch(`api/${path}`, body === undefined ? {} : { method: "POST", body });
  } catch {
    throw new Error("The server does not answer. Is dpedmodel serve still running? Your work is kept in this browser.");
  }
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: `The server failed with the status ${response.status}.` }));
  throw Object.assign(new Error(error), { status: response.status });
}

const ask = async (path, body) => (await fetched(path, body)).json();

export const about = await ask("about");

// A file as the page holds it. One that it cannot take is held as `refused`, so that no other stands in for it.
export async function held(chosen, reading = {}) {
  const file = { id: crypto.randomUUID(), name: chosen.name, reading };
  if (chosen.size > about.mostBytes) {
    return { ...file, refused: `${file.name}: the page takes at most ${about.mostBytes / 2 ** 20} MB; the command line takes larger files` };
  }
  return chosen.arrayBuffer().then(
    (bytes) => ({ ...file, content: new Blob([bytes]) }),
    () => ({ ...file, refused: `${file.name}: the browser cannot read it` }));
}

const uploads = new WeakMap();

async function start(task, files, options, again = false) {
  const keys = {};
  for (const [role, { name, content, refused }] of Object.entries(files)) {
    if (refused) throw new Error(refused);
    if (again || !uploads.has(content)) uploads.set(content, (await ask(`files?${new URLSearchParams({ name })}`, content)).key);
    keys[role] = uploads.get(content);
  }
  try {
    return (await ask("jobs", JSON.stringify({ task, files: keys, options }))).job;
  } catch (error) {
    if (error.status === FORGOTTEN && !again) return start(task, files, options, true);
    throw error;
  }
}

const running = new Set();
addEventListener("pagehide", () => running.forEach((job) => navigator.sendBeacon(`api/jobs/${job}/stop`)));

// `watch` gets each stage, and returns true to stop the job.
export async function run(task, files, options, watch = () => false) {
  const job = await start(task, files, options);
  running.add(job);
  try {
    for (let stopping = false; ; ) {
      const { stage, result, failure } = await ask(`jobs/${job}`);
      if (failure !== null) throw new Error(failure);
      if (result !== null) return { ...result, job };
      if (watch(stage) && !stopping) stopping = await ask(`jobs/${job}/stop`, "");
    }
  } finally {
    running.delete(job);
  }
}

export const fileOf = async ({ job, downloads: [name] }) => new File([await (await fetched(`jobs/${job}/${name}`)).blob()], name);

export function save(file) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: file.name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
