// Changing the order by hand. A row that was moved is locked, so that mending does not move it back.

import { change, doc, passing } from "./state.js";

export const cellsOf = (order, line) => order.rows[line].slice(order.slotColumns);
export const isBlank = (order, line) => cellsOf(order, line).every((cell) => cell === "");
export const isLocked = ({ order, locked, frozen }, line) => locked.includes(line) || order.slots[line] < frozen;

function linesOf({ order, locked }) {
  const [own, first] = [new Set(locked), order.slotColumns];
  return order.rows.map((row, k) => ({ slot: order.slots[k], place: row.slice(0, first), cells: row.slice(first), seconds: order.seconds[k], isLocked: own.has(k) }));
}

const isEmpty = (line) => line.cells.every((cell) => cell === "");
const emptied = (line) => ({ ...line, cells: line.cells.map(() => ""), seconds: 0, isLocked: false });
const placed = (line, { slot, place }) => ({ ...line, slot, place, isLocked: !isEmpty(line) });

// Returns where the line `followed` is then.
function setLines(lines, step, followed) {
  const { order } = doc.result;
  const shared = (line, k) => [lines[k - 1], lines[k + 1]].some((other) => other?.slot === line.slot);
  if (order.holdsSeveral) lines = lines.filter((line, k) => !(isEmpty(line) && shared(line, k)));
  const rows = lines.map(({ place, cells }) => [...place, ...cells]);
  const slots = order.slotColumns > 0 ? lines.map(({ slot }) => slot) : order.slots;
  const locked = lines.flatMap((line, k) => (line.isLocked ? [k] : []));
  const edited = { ...order, rows, total: rows.length, slots, seconds: lines.map(({ seconds }) => seconds) };
  passing.picked = null;
  change({ result: { ...doc.result, order: edited, locked, isAsMade: false, isEdited: true }, proposal: null }, step);
  return lines.indexOf(followed);
}

export function swap(one, other) {
  const lines = linesOf(doc.result);
  [lines[one], lines[other]] = [placed(lines[other], lines[one]), placed(lines[one], lines[other])];
  return setLines(lines, "the swap", lines[other]);
}

// Where a slot holds one row, the two trade places. Otherwise the others close up.
export function move(from, to) {
  const [{ order }, lines] = [doc.result, linesOf(doc.result)];
  if (to === from || !lines[to]) return from;
  if (order.slotColumns > 0 && (!order.holdsSeveral || isEmpty(lines[from]))) return swap(from, to);
  const [moved, leavesAHole] = [placed(lines[from], lines[to]), order.holdsSeveral];
  lines.splice(to + (to > from), 0, moved);
  const left = from + (to < from);
  lines.splice(left, 1, ...(leavesAHole ? [emptied(lines[left])] : []));
  return setLines(lines, "the move", moved);
}

function setLocks(parts, step) {
  passing.picked = null;
  change({ result: { ...doc.result, ...parts }, proposal: null }, step);
}

export function toggleLock(line) {
  const { locked } = doc.result;
  setLocks({ locked: locked.includes(line) ? locked.filter((other) => other !== line) : [...locked, line] }, "the lock");
}

export const lockUpTo = (line) => setLocks({ frozen: doc.result.order.slots[line] + 1 }, "locking the past");
export const unlockAll = () => setLocks({ locked: [], frozen: 0 }, "unlocking");
