// Which view is shown, undoing, and the ways in that the whole window has: dropping and pasting.

import { button, byId, element, problem, redraw } from "./dom.js";
import { openFile, paste } from "./files_view.js";
import { openInstance } from "./instance_view.js";
import "./order_view.js";
import { doc, forgetAll, onChange, passing, redo, show, steps, undo } from "./state.js";

const OPEN = { table: (file) => openFile("main", file), instance: openInstance };
const currentView = () => (location.hash === "#instance" ? "instance" : "table");
const isTyping = (target) => target.matches?.("textarea, input:not([type=file], [type=checkbox])");

function history({ undo: last, redo: next }) {
  const forget = () => confirm("Forget all the tables, rules and orders that this browser keeps for this page?") && forgetAll();
  return [
    passing.isKept ? element("span", { class: "quiet" }, "This browser keeps your work.") : problem("This browser cannot keep your work, so download it before you leave"),
    last && button(`Undo ${last}`, undo, { "data-focus": "undo" }), next && button("Redo", redo), button("Forget everything", forget),
  ];
}

onChange(() => {
  for (const view of Object.keys(OPEN)) {
    byId(`${view}-view`).hidden = view !== currentView();
    byId(`to-${view}`).ariaCurrent = view === currentView() ? "page" : null;
  }
  byId("work").hidden = !passing.work;
  redraw(byId("history"), [doc, passing.isKept], () => history(steps()));
});

addEventListener("hashchange", () => show());
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.toggle("dragging", event.dataTransfer.types.includes("Files"));
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  document.body.classList.remove("dragging");
  if (!event.defaultPrevented && event.dataTransfer.files.length > 0) OPEN[currentView()](event.dataTransfer.files[0]);
  event.preventDefault();
});
addEventListener("paste", ({ target, clipboardData }) => {
  if (currentView() === "table" && !isTyping(target) && clipboardData.getData("text/plain")) paste(clipboardData.getData("text/plain"));
});
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z" || isTyping(event.target)) return;
  event.preventDefault();
  (event.shiftKey ? redo : undo)();
});
show();
