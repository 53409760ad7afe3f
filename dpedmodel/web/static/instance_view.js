// The second view: an instance file, an engine, and what came of them.

import { about, downloadLink, held, runner } from "./api.js";
import { byId, capitalized, element, fill, list, showProblem } from "./dom.js";
import { progressChart, timelines } from "./pictures.js";
import { rowsView } from "./rows.js";

const runJob = runner("instance", byId("solve"));
const MOST_RULES_SHOWN = 200;
let file = null;

export async function openInstance(chosen) {
  [file, byId("solution").hidden, byId("instance-name").textContent] = [null, true, ""];
  try {
    file = await held(chosen);
    byId("instance-name").textContent = file.name;
    showProblem(byId("instance-problem"), null);
  } catch (error) {
    showProblem(byId("instance-problem"), error);
  }
}

function request() {
  if (file === null) throw new Error("Choose an instance first.");
  const number = (id) => (byId(id).value === "" ? null : byId(id).valueAsNumber);
  byId("solution").hidden = true;
  return [{ main: file }, { engine: byId("engine").value, time_limit: number("limit"), colors: number("colors"), soften: byId("soften").checked }];
}

function coloring(table) {
  const rows = rowsView(table, "The coloring", false);
  const picture = { title: "Coloring", label: "vertex", starts: table.rows.map((_, vertex) => vertex), values: table.rows.map((row) => [row[1]]) };
  return [element("h3", {}, "The coloring"), timelines([picture], (name) => rows.light((row) => table.rows[row][1] === name)), rows.node];
}

function conflict({ conflict: sentences, minimal }) {
  const more = sentences.length > MOST_RULES_SHOWN ? [`and ${sentences.length - MOST_RULES_SHOWN} more`] : [];
  return [
    element("h3", {}, "These rules cannot all hold at the colors' distances"),
    list([...sentences.slice(0, MOST_RULES_SHOWN), ...more], "facts"),
    element("p", { class: "quiet" }, minimal ? "Without any one of them, the rest can." : "Fewer of them may be enough."),
  ];
}

async function solve() {
  const result = await runJob("solve", request);
  if (result === null) return;
  const [headline, ...facts] = result.summary;
  fill(byId("solution"),
    element("h2", {}, `The result, for ${result.about}`),
    element("p", { class: "headline" }, capitalized(headline)),
    result.stopped && element("p", {}, "You stopped the work, so this is what was found by then."),
    list(facts.map((line) => line.trim()), "facts"),
    list(result.notes.map(capitalized), "notes"),
    element("div", { class: "buttons" }, downloadLink(result, result.downloads[0], "Download the result")),
    result.conflict && conflict(result),
    result.history.length > 0 && [element("h3", {}, "The value and its bound"), progressChart(result.history)],
    result.table && coloring(result.table));
  byId("solution").focus();
}

byId("solve").addEventListener("click", solve);
about.then(({ engines }) => fill(byId("engine"), engines.map((name) => element("option", {}, name))));
