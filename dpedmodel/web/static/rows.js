// A table of any length. Only the rows in view are in the page.

import { element, fill, keepingFocus } from "./dom.js";

const ROW_PIXELS = 28;
const ROWS_DRAWN = 60;
const ROWS_ABOVE = 20;
const WIDEST_COLUMN = 36;

// `show` takes a table, and how to draw it: each row's `head` and `attributes`, which cell `isNamed`, and a `last` column.
export function rowsView(label) {
  const [head, above, body, below] = ["thead", "tbody", "tbody", "tbody"].map((tag) => element(tag));
  const table = element("table", {}, head, above, body, below);
  const frame = element("div", { class: "rows", tabindex: 0, role: "region", "aria-label": label, onscroll: () => draw() }, table);
  const cut = element("p", { class: "quiet" });
  let [rows, how, first] = [[], {}, -1];

  function spacer(part, amount) {
    const row = element("tr", { "aria-hidden": "true" });
    row.style.height = `${amount * ROW_PIXELS}px`;
    part.replaceChildren(...(amount > 0 ? [row] : []));
  }

  const cell = (text, isNamed) => element("td", { title: text.length > WIDEST_COLUMN / 2 && text, class: isNamed && "named" }, text);
  const line = (cells, k) => element("tr", { "aria-rowindex": k + 2, ...how.attributes?.(k) },
    element("th", { scope: "row" }, how.head?.(k)), cells.map((text, at) => cell(text, how.isNamed?.(k, at))), how.last && cell(how.last.of(k)));

  function draw(always = false) {
    const wanted = Math.max(0, Math.min(rows.length - ROWS_DRAWN, Math.floor(frame.scrollTop / ROW_PIXELS / 10) * 10 - ROWS_ABOVE));
    if (wanted === first && !always) return;
    first = wanted;
    const shown = rows.slice(first, first + ROWS_DRAWN);
    spacer(above, first);
    keepingFocus(body, () => fill(body, shown.map((cells, k) => line(cells, first + k))));
    spacer(below, rows.length - first - shown.length);
  }

  return {
    node: element("div", {}, frame, cut),
    firstInView: () => Math.min(rows.length - 1, Math.ceil(frame.scrollTop / ROW_PIXELS)),
    show({ header, rows: own, total }, drawing = {}) {
      [rows, how] = [own, drawing];
      const sample = [header, ...rows.slice(0, 500)];
      const widths = [String(total).length + 10, ...header.map((_, k) => Math.min(WIDEST_COLUMN, Math.max(...sample.map((row) => row[k].length))) + 4), ...(how.last ? [24] : [])];
      const titles = ["#", ...header, ...(how.last ? [how.last.title] : [])].map((title) => element("th", { scope: "col", title }, title));
      widths.slice(0, -1).forEach((width, k) => (titles[k].style.width = `${width}ch`));
      table.style.width = `${widths.reduce((sum, width) => sum + width)}ch`;
      table.ariaRowCount = rows.length + 1;
      fill(head, element("tr", {}, titles));
      cut.textContent = total > rows.length ? `These are the first ${rows.length.toLocaleString("en")} of ${total.toLocaleString("en")}.` : "";
      draw(true);
    },
    reveal(row) {
      const top = row * ROW_PIXELS;
      if (top < frame.scrollTop || top > frame.scrollTop + frame.clientHeight - 2 * ROW_PIXELS) frame.scrollTop = top - 2 * ROW_PIXELS;
      draw();
    },
  };
}
