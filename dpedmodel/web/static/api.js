// Talking to the server: uploads, and jobs that can be watched and stopped.

import { byId, element, showProblem } from "./dom.js";

const MILLISECONDS_BETWEEN_LOOKS = 100;
const FORGOTTEN = 410;

async function ask(path, body) {
  let response;
  try {
    response = await fetch(`api/${path}`, body === undefined ? {} : { method: "POST", body });
  } catch {
    throw new Error("The server does not answer. Is dpedmodel serve still running?");
  }
  const answer = await response.json().catch(() => ({ error: `The server failed with the status ${response.status}.` }));
  if (!response.ok) throw Object.assign(new Error(answer.error), { status: response.status });
  return answer;
}

export const about = ask("about");

// A file's bytes stay in this tab, so that it can be sent again if the server has made room for others.
export async function held(file) {
  const { mostBytes } = await about;
  if (file.size > mostBytes) {
    throw new Error(`${file.name}: the page takes at most ${mostBytes / 2 ** 20} MB; the command line takes larger files`);
  }
  return { name: file.name, content: new Blob([await file.arrayBuffer()]), key: null };
}

async function start(task, files, options, again = false) {
  const keys = {};
  for (const [role, file] of Object.entries(files)) {
    if (again || !file.key) file.key = (await ask(`files?${new URLSearchParams({ name: file.name })}`, file.content)).key;
    keys[role] = file.key;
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
      await new Promise((resume) => setTimeout(resume, MILLISECONDS_BETWEEN_LOOKS));
    }
  } finally {
    running.delete(job);
  }
}

// The controls of one view: its start button, a stop button, a line of progress and a place for errors.
export function runner(view, startButton) {
  const [stopButton, progress, problem] = [`stop-${view}`, `${view}-progress`, `${view}-problem`].map(byId);
  let stopped = false;
  stopButton.addEventListener("click", () => (stopped = true));
  return async (task, request) => {
    if (startButton.disabled) return null;
    const [began, stageText, seconds] = [performance.now(), element("span", {}, "working"), element("span", { "aria-hidden": "true" })];
    [stopped, startButton.disabled, stopButton.hidden] = [false, true, false];
    stopButton.focus({ preventScroll: true });
    progress.replaceChildren(stageText, seconds);
    showProblem(problem, null);
    try {
      return await run(task, ...request(), (stage) => {
        const text = stopped ? "stopping" : stage;
        if (stageText.textContent !== text) stageText.textContent = text;
        seconds.textContent = `, ${Math.floor((performance.now() - began) / 1000)} s`;
        return stopped;
      });
    } catch (error) {
      showProblem(problem, error);
      return null;
    } finally {
      [startButton.disabled, stopButton.hidden] = [false, true];
      startButton.focus({ preventScroll: true });
      progress.replaceChildren();
    }
  };
}

export const downloadLink = (result, name, text, more = "") =>
  element("a", { class: `button ${more}`, href: `api/jobs/${result.job}/${name}`, download: name }, text);
