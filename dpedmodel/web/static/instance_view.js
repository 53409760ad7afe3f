// The second view: an instance file, an engine, and what came of them.

import { about, fileOf, held, save } from "./api.js";
import { button, byId, capitalized, element, fileButton, list, message, redraw, select } from "./dom.js";
import { progressChart, timelines } from "./pictures.js";
import { rowsView } from "./rows.js";
import { change, doc, onChange, passing } from "./state.js";
import { perform } from "./work.js";

const MOST_RULES_SHOWN = 200;
const USUAL = { engine: "auto", time_limit: null, colors: null, soften: false };

// The number of colors belongs to one file, so the next starts without it.
export async function openInstance(chosen) {
  change({ instance: { file: await held(chosen), options: { ...USUAL, ...doc.instance?.options, colors: null } }, solution: null }, "opening the instance");
}

async function solve() {
  const { file, options } = doc.instance ?? {};
  const answer = await perform("instance", "solve", () => {
    if (!file) throw new Error("Choose an instance first");
    return [{ main: file }, options];
  });
  const saved = answer && (await fileOf(answer));
  if (!answer || doc.instance?.file !== file) return;
  change({ solution: { ...answer, saved, options } }, "solving");
  byId("solution").focus();
}

function form() {
  const options = doc.instance?.options ?? USUAL;
  const set = (key, value) => change({ instance: { ...doc.instance, options: { ...(doc.instance?.options ?? USUAL), [key]: value } } }, "a setting", true);
  const number = (key, more) => element("input", { type: "number", value: options[key], oninput: ({ target }) => set(key, target.value === "" ? null : target.valueAsNumber), ...more });
  return [
    element("div", { class: "drop" }, element("p", {}, "Drop instance JSON, a DIMACS graph or a car sequencing file here."),
      element("div", { class: "buttons" }, fileButton("Choose an instance", openInstance), element("span", { id: "instance-name", role: "status" }, doc.instance?.file?.name))),
    element("div", { class: "fields" },
      element("label", {}, "Engine ", select(about.engines.map((name) => [name, name]), options.engine, (name) => set("engine", name))),
      element("label", {}, "Time limit in seconds ", number("time_limit", { min: 0, step: "any", placeholder: "none" })),
      element("label", {}, "Colors, for a DIMACS graph ", number("colors", { min: 1 })),
      element("label", {}, element("input", { type: "checkbox", checked: options.soften, onchange: ({ target }) => set("soften", target.checked) }), " Break as few rules as can be")),
    element("div", { class: "buttons run" }, button("Solve", solve, { class: "primary", "aria-disabled": passing.work && "true" })),
    message(passing.messages.instance),
  ];
}

function coloring(table) {
  const rows = rowsView("The coloring");
  const picture = { title: "Coloring", label: "vertex", starts: table.rows.map((_, vertex) => vertex), values: table.rows.map((row) => [row[1]]) };
  const light = (name) => {
    rows.show(table, { attributes: (row) => ({ class: table.rows[row][1] === name && "lit" }) });
    rows.reveal(table.rows.findIndex((row) => row[1] === name));
  };
  rows.show(table);
  return [element("h3", {}, "The coloring"), timelines([picture], light), rows.node];
}

function conflict({ conflict: sentences, minimal }) {
  const more = sentences.length > MOST_RULES_SHOWN ? [`and ${sentences.length - MOST_RULES_SHOWN} more`] : [];
  if (minimal === null) return element("p", { class: "problem" }, `${capitalized(sentences[0])}.`);
  return [
    element("h3", {}, "These rules cannot all hold at the colors' distances"),
    list([...sentences.slice(0, MOST_RULES_SHOWN), ...more], "facts"),
    element("p", { class: "quiet" }, minimal ? "Without any one of them, the rest can." : "Fewer of them may be enough."),
  ];
}

function solution(result, isOld) {
  const [headline, ...facts] = result.summary;
  return [
    element("h2", {}, `The result, for ${result.about}`),
    isOld && element("div", { class: "banner" }, element("b", {}, "This is old: the settings have changed since.")),
    element("p", { class: "headline" }, capitalized(headline)),
    result.stopped && element("p", {}, "You stopped the work, so this is what was found by then."),
    list(facts.map((line) => line.trim()), "facts"),
    list(result.notes.map(capitalized), "notes"),
    element("div", { class: "buttons" }, button("Download the result", () => save(result.saved))),
    result.conflict && conflict(result),
    result.history.length > 0 && [element("h3", {}, "The value and its bound"), progressChart(result.history)],
    result.table && coloring(result.table),
  ];
}

onChange(() => {
  const isOld = JSON.stringify(doc.solution?.options) !== JSON.stringify(doc.instance?.options);
  redraw(byId("instance-form"), [doc.instance?.file, passing.work, passing.messages.instance], form);
  redraw(byId("solution"), [doc.solution, isOld], () => doc.solution && solution(doc.solution, isOld));
  byId("solution").hidden = !doc.solution;
});
