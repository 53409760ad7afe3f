// The first view: from a table and its rules to an order.

import { downloadLink, held, run, runner } from "./api.js";
import { button, byId, capitalized, counted, element, fill, list, showProblem } from "./dom.js";
import { timelines } from "./pictures.js";
import { rowsView } from "./rows.js";
import { addRule, draw, request, rules, setTable } from "./rules.js";

const runJob = runner("table", byId("make"));
const TIME = /^([\d.]+)(\D)$/;
const SECONDS = { d: 86_400, h: 3600, m: 60, s: 1 };
let file = null;
let readings = 0;

function howToRead() {
  const given = ["sheet", "encoding", "delimiter"].map((key) => [key, byId(key).value]).filter(([, text]) => text);
  return { ...Object.fromEntries(given), ...(byId("no-header").checked && { header: false }) };
}

export async function openTable(chosen) {
  const reading = ++readings;
  const isOutdated = () => reading !== readings;
  byId("read-status").textContent = "Reading";
  byId("order").hidden = true;
  showProblem(byId("read-problem"), null);
  showProblem(byId("table-problem"), null);
  try {
    if (chosen) [file, file] = [null, await held(chosen)];
    const preview = await run("preview", { main: file }, howToRead(), isOutdated);
    if (!isOutdated()) showPreview(preview);
  } catch (error) {
    if (isOutdated()) return;
    for (const id of ["read-status", "preview", "suggestion"]) byId(id).replaceChildren();
    showProblem(byId("read-problem"), error);
    byId("reading").open ||= /--(sheet|encoding|delimiter|no-header)/.test(error.message);
  }
}

function showPreview(preview) {
  const { table, by, widest, proved } = preview;
  byId("read-status").textContent = `${file.name} has ${counted(table.total, "row")} and ${counted(table.header.length, "column")}.`;
  fill(byId("preview"), list(preview.notes.map(capitalized), "notes"), rowsView(table, "The table as it was read").node);
  byId("suggestion").textContent = widest === null ? "" :
    `We suggest spacing by ${by}. Its widest gap is ${proved ? "" : "at least "}${counted(widest, "row")}.`;
  byId("rules-section").hidden = false;
  setTable(preview);
}

async function makeOrder() {
  const reading = readings;
  const result = await runJob("schedule", () => {
    if (file === null) throw new Error("Choose a table first.");
    byId("order").hidden = true;
    const [files, written] = request();
    return [{ main: file, ...files }, { ...written, ...howToRead() }];
  });
  if (result === null || reading !== readings) return;
  fill(byId("order"), result.table ? order(result) : noOrder(result));
  byId("order").focus({ preventScroll: true });
  byId("order").scrollIntoView({ block: "start" });
}

function order(result) {
  const [headline, ...facts] = result.summary;
  const { before, after, written } = result.timelines;
  const [csv, workbook, rulesFile] = result.downloads;
  const rows = rowsView(result.table, "The new order");
  const pictures = [{ title: "Before", ...before }, { title: "After", ...after }];
  return [
    element("h2", {}, result.status === "relaxed" ? "3. The nearest order" : "3. The order"),
    element("p", { class: "headline" }, capitalized(headline) + "."),
    result.stopped && element("p", {}, "You stopped the work, so this is the best order that was found by then."),
    list(facts, "facts"),
    list(result.notes.map(capitalized), "notes"),
    element("div", { class: "buttons" }, downloadLink(result, csv, "Download CSV", "primary"), downloadLink(result, workbook, "Download xlsx")),
    element("h3", {}, "Where the rows of each value are"),
    timelines(pictures, (name) => rows.light((row) => written[row].includes(name))),
    rows.node,
    element("details", {},
      element("summary", {}, "Repeat this on the command line"),
      element("p", {}, "Save the rules file beside your files, and run:"),
      element("pre", { id: "command" }, result.command),
      element("pre", { id: "rules-text" }, result.rules),
      downloadLink(result, rulesFile, "Download the rules file")),
  ];
}

function useGap(column, gap) {
  const parts = String(gap).split(" ").map((part) => TIME.exec(part));
  const seconds = () => parts.reduce((sum, [, amount, unit]) => sum + amount * SECONDS[unit], 0);
  const [amount, unit] = !parts[0] ? [gap, ""] : parts.length === 1 ? [Number(parts[0][1]), parts[0][2]] : [seconds(), "s"];
  Object.assign(rules.find((rule) => rule.kind === "gap" && rule.column === column), { how: "least", amount, unit, suggested: false });
  draw();
}

function noOrder({ status, reason, column, widest, offersBestEffort, notes, stopped }) {
  const offer = (text, apply) => button(text, () => (apply(), makeOrder()));
  return [
    element("h2", {}, status === "infeasible" ? "3. These rules cannot all hold" : "3. No order yet"),
    element("p", { class: "problem" }, stopped && status !== "infeasible" ? "You stopped the work before an order was found." : reason),
    list(notes.map(capitalized), "notes"),
    element("div", { class: "buttons" },
      widest !== null && offer(`Use a gap of ${typeof widest === "number" ? counted(widest, "row") : widest} for ${column}, which works`, () => useGap(column, widest)),
      offersBestEffort && !rules.some((rule) => rule.kind === "lenient") && offer("Keep the rules, and come as near as can be", () => addRule("lenient"))),
  ];
}

export const openCells = (text) => openTable(new File([text], text.includes("\t") ? "cells.tsv" : "cells.csv"));

byId("make").addEventListener("click", makeOrder);
byId("use-cells").addEventListener("click", () => openCells(byId("cells").value));
byId("reading").addEventListener("change", () => file && openTable());
byId("example").addEventListener("click", async () => openTable(new File([await (await fetch("example.csv")).blob()], "songs.csv")));
