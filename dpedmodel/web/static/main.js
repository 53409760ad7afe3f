// Which view is shown, and the ways in for a file: choosing, dropping and pasting.

import { byId } from "./dom.js";
import { openInstance } from "./instance_view.js";
import { openCells, openTable } from "./table_view.js";

const OPEN = { table: openTable, instance: openInstance };
const currentView = () => (location.hash === "#instance" ? "instance" : "table");

function showView() {
  for (const view of Object.keys(OPEN)) {
    byId(`${view}-view`).hidden = view !== currentView();
    if (view === currentView()) byId(`to-${view}`).setAttribute("aria-current", "page");
    else byId(`to-${view}`).removeAttribute("aria-current");
  }
}

for (const [view, open] of Object.entries(OPEN)) {
  byId(`${view}-file`).addEventListener("change", ({ target }) => {
    if (target.files.length > 0) open(target.files[0]);
    target.value = ""; // so that the same file can be chosen again once it is mended
  });
}

addEventListener("hashchange", showView);
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  if (event.dataTransfer.files.length > 0) OPEN[currentView()](event.dataTransfer.files[0]);
});
addEventListener("paste", ({ target, clipboardData }) => {
  const isTyping = target.matches?.("textarea, input:not([type=file], [type=checkbox])");
  if (currentView() === "table" && !isTyping && clipboardData.getData("text/plain")) openCells(clipboardData.getData("text/plain"));
});
showView();
