// A table of any length. Only the rows in view are in the page.

import { element } from "./dom.js";

const ROW_PIXELS = 28;
const ROWS_DRAWN = 60;
const ROWS_ABOVE = 20;
const WIDEST_COLUMN = 36;

export function rowsView({ header, rows, total }, label, numbered = true) {
  const [above, body, below] = [element("tbody"), element("tbody"), element("tbody")];
  const sample = [header, ...rows.slice(0, 500)];
  const widths = header.map((_, k) => Math.min(WIDEST_COLUMN, Math.max(...sample.map((row) => row[k].length))) + 4);
  const titles = ["#", ...header].map((title) => element("th", { scope: "col", title }, title));
  [numbered ? String(total).length + 6 : 5, ...widths.slice(0, -1)].forEach((width, k) => (titles[k].style.width = `${width}ch`));
  if (!numbered) titles[0].replaceChildren(element("span", { class: "unseen" }, "chosen"));
  const table = element("table", { "aria-rowcount": rows.length + 1 }, element("thead", {}, element("tr", {}, titles)), above, body, below);
  table.style.width = `${widths.reduce((sum, width) => sum + width, 12)}ch`;
  const frame = element("div", { class: "rows", tabindex: 0, role: "region", "aria-label": label, onscroll: () => draw() }, table);
  let [first, isLit] = [-1, () => false];

  function spacer(part, amount) {
    const row = element("tr", { "aria-hidden": "true" });
    row.style.height = `${amount * ROW_PIXELS}px`;
    part.replaceChildren(...(amount > 0 ? [row] : []));
  }

  function draw(always = false) {
    const wanted = Math.max(0, Math.floor(frame.scrollTop / ROW_PIXELS / 10) * 10 - ROWS_ABOVE);
    if (wanted === first && !always) return;
    first = wanted;
    const shown = rows.slice(first, first + ROWS_DRAWN).map((cells, k) =>
      element("tr", { class: isLit(first + k) && "lit", "aria-rowindex": first + k + 2 },
        element("th", { scope: "row" }, numbered && String(first + k + 1)),
        cells.map((cell) => element("td", { title: cell.length > WIDEST_COLUMN / 2 && cell }, cell))));
    spacer(above, first);
    body.replaceChildren(...shown);
    spacer(below, rows.length - first - shown.length);
  }

  draw();
  const cut = total > rows.length && element("p", { class: "quiet" },
    `These are the first ${rows.length.toLocaleString("en")} of ${total.toLocaleString("en")}.`);
  return {
    node: element("div", {}, frame, cut),
    light(test) {
      isLit = test;
      const firstLit = rows.findIndex((_, row) => test(row));
      if (firstLit >= 0) frame.scrollTop = Math.max(0, firstLit - 2) * ROW_PIXELS;
      draw(true);
    },
  };
}
