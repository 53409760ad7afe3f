// The order: what was made, what it breaks now, the tools to change it, and the downloads.

import { button, byId, capitalized, counted, element, fileButton, focusOn, list, message, problem, redraw } from "./dom.js";
import { isBlank, isLocked, lockUpTo, move, toggleLock, unlockAll } from "./edits.js";
import { openRules } from "./files_view.js";
import { dropTarget, lineButton, nameOf } from "./lines.js";
import { timelines } from "./pictures.js";
import { accept, discard, download, isOld, judgement, make, mend, saveRules, sketch, takeIn } from "./results.js";
import { rowsView } from "./rows.js";
import { addRule, fillIn, has } from "./rules.js";
import { slotPicture } from "./slot_pictures.js";
import { doc, onChange, passing, show, steps, undo } from "./state.js";

const [MOST_BREACHES, MOST_CHANGES] = [100, 2000];
const FORMATS = { csv: "Download CSV", xlsx: "Download xlsx", ics: "Download the calendar", m3u8: "Download the playlist", zip: "Download files and command" };
const OFFERS = { best_effort: "Keep the rules, and come as near as can be", choose: "Leave out what does not fit" };
const rows = rowsView("The order's rows");
byId("order-rows").append(rows.node);

const action = (words, onclick, more = {}) => button(words, onclick, { "aria-disabled": passing.work && "true", ...more });

function actions() {
  return [
    action("Make the order", make, { class: "primary" }),
    action("Check the table as it stands", () => takeIn(null)),
    fileButton("Check an order made elsewhere", takeIn),
    element("div", { class: "buttons whole minor" }, fileButton("Open a rules file", openRules), action("Save the rules", saveRules)),
    element("div", { class: "whole" }, message(passing.messages.rules)),
  ];
}

// The offers change the rules, so they are only for a result that is not old.
function noOrder(result, again) {
  const { status, reason, column, widest, offers, notes, stopped } = result.answer;
  const spacing = again === make && widest !== null && doc.rules.find((rule) => rule.kind === "by" && rule.blanks.by.toLowerCase() === column.toLowerCase());
  const gap = typeof widest === "number" ? widest : widest?.replaceAll(" ", "");
  const offer = (words, apply) => action(words, () => (apply(), again()));
  return [
    problem(stopped && status !== "infeasible" ? "You stopped the work before an order was found" : reason),
    list(notes.map(capitalized), "notes"),
    !isOld(result) && element("div", { class: "buttons" },
      spacing && offer(`Use a gap of ${typeof widest === "number" ? counted(widest, "row") : widest} for ${column}, which works`, () => fillIn(spacing, { gap })),
      offers.filter((kind) => !has(kind)).map((kind) => offer(OFFERS[kind], () => addRule(kind)))),
  ];
}

function proposed(proposal) {
  const { kept, changes, notes } = proposal.answer;
  if (!proposal.order) return element("div", {}, element("h3", {}, "It cannot be mended with these rules and locks"), noOrder(proposal, mend), button("Close", discard));
  const more = changes.length > MOST_CHANGES ? [`and ${changes.length - MOST_CHANGES} more`] : [];
  return element("div", { class: "proposal" },
    element("h3", {}, "The proposed changes"), element("p", { class: "headline" }, `${capitalized(kept)}.`),
    list([...changes.slice(0, MOST_CHANGES), ...more], "facts changes"), list(notes.map(capitalized), "notes"),
    element("div", { class: "buttons" }, button("Accept the changes", accept, { class: "primary" }), button("Discard them", discard)));
}

function head(result) {
  const { order, answer: { status, summary, notes, stopped } } = result;
  const title = order ? (status === "relaxed" ? "The nearest order" : "The order") : status === "infeasible" ? "These rules cannot all hold" : "No order yet";
  const old = isOld(result) && element("div", { class: "banner" },
    element("b", {}, `This is old: it was made from ${result.inputs.files.main.name}, and the files or the rules have changed since.`),
    order && !order.orders && action("Revise it with the fewest changes", mend), action("Make it afresh", make));
  return [
    element("h2", {}, `3. ${title}`), old,
    order ? [
      element("p", { class: "headline" }, `${capitalized(summary[0])}${result.isEdited ? ", and then edited by hand" : ""}.`),
      stopped && element("p", {}, "You stopped the work, so this is the best that was found by then."),
      !result.isEdited && list(summary.slice(1), "facts"), list(notes.map(capitalized), "notes"),
    ] : noOrder(result, make),
    doc.proposal && !isOld(doc.proposal) && proposed(doc.proposal), message(passing.messages.order),
  ];
}

function verdict(result, judged) {
  if (!judged) return element("p", { class: "quiet" }, "Checking the order against the rules.");
  if (judged.trouble) return problem(`The order cannot be checked: ${judged.trouble.words}`);
  const goTo = (line) => line !== undefined && (rows.reveal(line), focusOn(`list ${line}`));
  const breach = ({ words, lines, isSoft }) => button(`${isSoft ? "A wish: " : ""}${words}`, () => goTo(lines[0]), { class: "link" });
  const unlisted = judged.hard - MOST_BREACHES;
  return [
    element("p", { class: `headline ${judged.hard ? "bad" : ""}` }, judged.hard ? `\u2717 ${counted(judged.hard, "breach", "breaches")} of the rules` : "\u2713 It keeps every rule."),
    list([...judged.breaches.slice(0, MOST_BREACHES).map(breach), ...(unlisted > 0 ? [`and ${unlisted} more`] : [])], "facts"),
    result.answer.widest === null && doc.rules.some(({ blanks }) => blanks.gap === "max") &&
      element("p", {}, "As wide a gap as can be asks nothing of a given order. To check the gap, give it a number."),
    !result.isAsMade && (result.isEdited || result.answer.status === "given") && list(judged.facts, "notes"),
  ];
}

function tools(result) {
  const [{ order, locked, frozen }, line] = [result, passing.picked];
  if (order.orders) return false;
  const moveBy = (step) => show({ picked: move(line, line + step) });
  const locks = [frozen > 0 && `the first ${counted(frozen, "slot")}`, locked.length > 0 && counted(locked.length, "row")].filter(Boolean);
  return element("div", { class: "buttons" },
    action("Mend the rest", mend), result.isEdited && steps().undo && button("Undo", undo),
    line === null ? [
      locks.length > 0 && [`Locked: ${locks.join(" and ")}.`, button("Unlock all", unlockAll)],
      element("span", { class: "quiet" }, "Drag a row, or pick two to swap them."),
    ] : [
      element("b", {}, `Row ${line + 1}, ${nameOf(order, line)}: pick another to swap, or`),
      button("Move up", () => moveBy(-1)), button("Move down", () => moveBy(1)),
      !isBlank(order, line) && button(locked.includes(line) ? "Unlock it" : "Lock it", () => toggleLock(line)),
      button("Lock all up to here", () => lockUpTo(line)),
    ]);
}

function drawRows(result, view) {
  const [{ order }, listView] = [result, { ...view, name: "list", reveal: rows.reveal, firstLine: rows.firstInView }];
  const remarks = (line) => [...(isLocked(result, line) ? ["locked"] : []), ...(view.breaches.get(line) ?? []).map(({ words }) => words)].join("; ");
  const isBroken = (line) => view.breaches.get(line)?.some(({ isSoft }) => !isSoft);
  rows.show(order, {
    head: (line) => (order.orders ? String(line + 1) : lineButton(listView, line, String(line + 1))),
    attributes: (line) => ({ class: `${view.isLit(line) ? "lit" : ""} ${isBroken(line) ? "broken" : ""}`, ...(!order.orders && dropTarget(line)) }),
    last: { title: "remarks", of: remarks },
  });
}

function viewOf(judged, sketched) {
  const breaches = new Map();
  for (const breach of judged?.breaches ?? []) for (const line of breach.lines) breaches.set(line, [...(breaches.get(line) ?? []), breach]);
  return { name: "picture", breaches, isLit: (line) => Boolean(sketched?.timelines?.written[line]?.includes(passing.lit)) };
}

function timeline({ timelines: { before, after, written } }) {
  const light = (lit) => (show({ lit }), lit !== null && rows.reveal(written.findIndex((values) => values.includes(lit))));
  return [element("h3", {}, "Where the rows of each value are"), timelines([{ title: "In the table's order", ...before }, { title: "In this order", ...after }], light)];
}

function leftOut(table) {
  const own = rowsView("The rows that are left out");
  own.show(table);
  return [element("h3", {}, "Left out"), own.node];
}

function downloads({ order }) {
  const offered = ["csv", "xlsx", ...order.formats, "zip"].map((format) => action(FORMATS[format], () => download(format), { class: format === "csv" && "primary" }));
  return [element("div", { class: "buttons" }, offered), message(passing.messages.downloads)];
}

let listed = [];

onChange(() => {
  const [{ result }, { work, messages, picked, lit }] = [doc, passing];
  redraw(byId("actions"), [work, messages.rules], actions);
  [byId("order").hidden, byId("order-body").hidden] = [!result, !result?.order];
  if (result) redraw(byId("order-head"), [result, isOld(result), doc.proposal, doc.rules, work, messages.order], () => head(result));
  if (!result?.order) return;
  const judged = judgement();
  const sketched = judged && sketch();
  const [view, drawnFrom, frame] = [viewOf(judged, sketched), [result, judged, lit !== null && sketched, picked, lit], byId("order-picture").querySelector(".picture")];
  const scrolled = frame?.scrollTop;
  redraw(byId("verdict"), [result, judged], () => verdict(result, judged));
  redraw(byId("tools"), [result, picked, work], () => tools(result));
  redraw(byId("order-picture"), drawnFrom, () => slotPicture(result.order, view));
  byId("order-picture").querySelector(".picture")?.scrollTo(0, scrolled ?? 0);
  if (drawnFrom.some((source, k) => source !== listed[k])) drawRows(result, view);
  listed = drawnFrom;
  redraw(byId("downloads"), [result.order, work, messages.downloads], () => downloads(result));
  redraw(byId("left-out"), [result.order.leftOut], () => result.order.leftOut && leftOut(result.order.leftOut));
  if (sketched) redraw(byId("order-timeline"), [sketched], () => sketched.timelines && timeline(sketched));
});
