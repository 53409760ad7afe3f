// An order in slots as a calendar, or as bars that fill.

import { counted, element } from "./dom.js";
import { isBlank } from "./edits.js";
import { dropTarget, lineButton, nameOf } from "./lines.js";

const [MOST_DAYS, MOST_LINES] = [800, 2500];
const DAY = 86_400_000;
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.round(seconds % 60)).padStart(2, "0")}`;

function linesBy(order, keyOf) {
  const lines = order.rows.map((_, line) => line).filter((line) => order.slots[line] <= (order.slots[MOST_LINES] ?? Infinity));
  const groups = new Map();
  for (const line of lines) (groups.get(keyOf(line)) ?? groups.set(keyOf(line), []).get(keyOf(line))).push(line);
  return groups;
}

function framed(label, content, isWhole) {
  return [element("div", { class: "picture", role: "group", "aria-label": label }, content), !isWhole && element("p", { class: "quiet" }, "This is the start. The list has all the rows.")];
}

function calendar(order, view) {
  const byDay = linesBy(order, (line) => Date.parse(order.days[order.slots[line]]));
  const [first, last] = [Math.min(...byDay.keys()), Math.max(...byDay.keys())];
  const monday = first - ((new Date(first).getUTCDay() + 6) % 7) * DAY;
  const days = Array.from({ length: Math.min(MOST_DAYS, (last - monday) / DAY + 1) }, (_, k) => new Date(monday + k * DAY));
  const words = (day) => day.toLocaleDateString("en-GB", { timeZone: "UTC", day: "numeric", ...((day.getUTCDate() === 1 || +day === first) && { month: "short" }) });
  const cells = days.map((day) => (+day < first ? element("span") : element("div", {}, words(day), (byDay.get(+day) ?? []).map((line) => lineButton(view, line, nameOf(order, line))))));
  return framed("Calendar", element("div", { class: "calendar" }, WEEKDAYS.map((name) => element("b", {}, name)), cells), +days.at(-1) === last && order.rows.length <= MOST_LINES);
}

function bars(order, view) {
  const bySlot = [...linesBy(order, (line) => order.slots[line])];
  const used = (lines) => lines.reduce((sum, line) => sum + order.seconds[line], 0);
  const widest = Math.max(1, ...bySlot.map(([slot, lines]) => Math.max(order.rooms[slot], used(lines))));
  const wide = (node, seconds) => ((node.style.width = `${(100 * seconds) / widest}%`), node);
  const rows = bySlot.map(([slot, lines]) => {
    const free = order.rooms[slot] - used(lines);
    const spots = lines.map((line) => wide(lineButton(view, line, nameOf(order, line)), isBlank(order, line) ? free : order.seconds[line]));
    const rest = free > 0 && !isBlank(order, lines[0]) && wide(element("span", { class: "free" }), free);
    return [
      element("span", {}, order.rows[lines[0]][order.datesColumn ?? 0]),
      element("div", { class: "bar", ...dropTarget(lines.at(-1)) }, spots, rest),
      element(free < 0 ? "b" : "span", {}, free === 0 ? "full" : `${clock(Math.abs(free))} ${free < 0 ? "too long" : "free"}`),
    ];
  });
  return framed(counted(order.rooms.length, "slot"), element("div", { class: "bars" }, rows), order.rows.length <= MOST_LINES);
}

export const slotPicture = (order, view) => !order.orders && (order.rooms.length > 0 ? bars(order, view) : order.days.length > 0 && calendar(order, view));
