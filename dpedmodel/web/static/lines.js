// A row of the order as a control, in the list, the calendar or a bar: to pick, to drag, and to move by keyboard.

import { element, focusOn } from "./dom.js";
import { isBlank, isLocked, move, swap, toggleLock } from "./edits.js";
import { doc, passing, show } from "./state.js";

const LINE = "application/x-dpedmodel-line";
export const nameOf = (order, line) => (isBlank(order, line) ? "(empty)" : order.nameColumns.map((at) => order.rows[line][at]).join(" ") || "(blank)");

function pick(line) {
  if (passing.picked === null || passing.picked === line) show({ picked: passing.picked === null ? line : null });
  else swap(passing.picked, line);
}

export function dropTarget(line) {
  const isOurs = (event) => event.dataTransfer.types.includes(LINE);
  return { ondrop: (event) => isOurs(event) && (event.stopPropagation(), event.preventDefault(), move(Number(event.dataTransfer.getData(LINE)), line)) };
}

// `view` has the `name` of where it is drawn, the `breaches` of each line, and perhaps a way to `reveal` a line.
export function lineButton(view, line, words) {
  const [{ order }, breaches] = [doc.result, view.breaches.get(line) ?? []];
  const [locked, isBroken] = [isLocked(doc.result, line), breaches.some(({ isSoft }) => !isSoft)];
  const goTo = (other) => order.rows[other] && (view.reveal?.(other), focusOn(`${view.name} ${other}`));
  function onkeydown(event) {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (step) goTo(event.altKey ? move(line, line + step) : line + step);
    else if (event.key === "Escape") show({ picked: null });
    else if (event.key.toLowerCase() === "l" && !event.ctrlKey && !event.metaKey) toggleLock(line);
    else return;
    event.preventDefault();
  }
  const states = { blank: isBlank(order, line), locked, broken: isBroken, lit: view.isLit(line) };
  const told = [`Row ${line + 1}: ${nameOf(order, line)}`, ...(locked ? ["locked"] : []), ...breaches.map((breach) => breach.words)].join("; ");
  return element("button", {
    type: "button", class: ["line", ...Object.keys(states).filter((state) => states[state])].join(" "), draggable: "true", title: told,
    tabindex: line === (passing.picked ?? view.firstLine?.() ?? 0) ? 0 : -1,
    "aria-label": told, "aria-pressed": String(passing.picked === line), "data-focus": `${view.name} ${line}`,
    onclick: () => pick(line), onkeydown, ondragstart: (event) => event.dataTransfer.setData(LINE, line), ...dropTarget(line),
  }, `${isBroken ? "\u2717 " : ""}${words}`);
}
