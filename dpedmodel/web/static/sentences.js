// Each rule that the page offers: its sentence, with blanks to fill in, and how it is written in a rules file.

const column = (key = "column", more = {}) => ({ type: "column", key, label: "column", ...more });
const slotColumn = (key, label) => ({ type: "column", key, label, ofSlots: true, none: "(none)" });
const value = (key, label, none) => ({ type: "value", key, label, none });
const anyValue = value("value", "value", "each value");
const number = (key, label, start, more = {}) => ({ type: "number", key, label, start, ...more });
const choice = (key, label, options) => ({ type: "choice", key, label, options });
const unit = choice("unit", "unit", { "": "rows", s: "seconds", m: "minutes", h: "hours", d: "days" });
const side = choice("side", "at most or at least", { at_most: "at most", at_least: "at least" });
const firmness = choice("weight", "how firm", { "": "always", 1: "if it can be" });
const file = (label) => ({ type: "file", key: "file", label });

const length = (own) => (own.unit ? `${own.amount}${own.unit}` : own.amount);
const isExact = (own) => own.how !== "max";
const push = (rules, key, entry) => (rules[key] ??= []).push(entry);
const named = (own) => ({ column: own.column, ...(own.value && { value: own.value }), ...(own.weight && { weight: 1 }) });
const entry = (table, more = () => ({})) => (own, rules) => push(rules, table, { ...named(own), ...more(own) });
const keyword = (key, from) => (own, rules) => (rules[key] = own[from] ?? true);

export const SENTENCES = {
  gap: {
    name: "Gap", common: true,
    parts: ["Between rows with the same", column(), "leave", choice("how", "how far", { max: "as much as can be", least: "at least" }),
      number("amount", "gap", 1, { shownIf: isExact }), { ...unit, shownIf: isExact }],
    write(own, rules) {
      push(rules, "by", own.column);
      push(rules, "gap", isExact(own) ? length(own) : "max");
    },
  },
  run: {
    name: "Runs", common: true,
    parts: ["Have", side, number("amount", "rows in a run", 2), "in a row of", anyValue, "in", column(), firmness],
    write: entry("streak", (own) => ({ [own.side]: own.amount })),
  },
  never: {
    name: "Never follows", common: true,
    parts: ["In", column(), "never let", value("second", "the later value"), "come straight after", value("first", "the earlier value")],
    write: entry("never", (own) => ({ sequence: [own.first, own.second] })),
  },
  blocks: {
    name: "Blocks", common: true, once: true,
    parts: ["Share each spaced value equally among", number("amount", "blocks", 2), "blocks"],
    write(own, rules, all) {
      const spaced = all.filter((other) => ["gap", "run", "never", "apart"].includes(other.kind)).map((other) => other.column);
      Object.assign(rules, { blocks: own.amount }, spaced.length > 0 && { blocks_by: [...new Set(spaced)] });
    },
  },
  slots: {
    name: "Slots", common: true, once: true, role: "slots",
    parts: ["Fill the slots in", file("the file of slots"), "dated by", slotColumn("when", "the slots' dates"), "shared fairly by",
      slotColumn("fair", "classes of slots"), "and holding the time in", slotColumn("room", "the slots' room")],
    write: (own, rules) => ["when", "fair", "room"].forEach((key) => own[key] && (rules[key] = own[key])),
  },
  after: {
    name: "What came before", common: true, once: true, role: "after",
    parts: ["The rows in", file("the file of earlier rows"), "came just before"],
    write() {},
  },
  duration: { name: "Durations", once: true, parts: ["Each row lasts as long as", column(), "says"], write: keyword("duration", "column") },
  count: { name: "Repeat rows", once: true, parts: ["Use each row as often as", column(), "says"], write: keyword("count", "column") },
  gaps: { name: "Own gaps", once: true, parts: ["Give each value the gap in", column(), "where there is one"], write: keyword("gaps", "column") },
  pin: { name: "Fixed places", once: true, parts: ["Put each row at the positions or dates in", column()], write: keyword("pin", "column") },
  forbid: { name: "Forbidden places", once: true, parts: ["Keep each row out of the positions or dates in", column()], write: keyword("forbid", "column") },
  split: {
    name: "Several values in a cell",
    parts: ["A cell of", column(), "holds several values, parted by", { type: "text", key: "mark", label: "separator", start: ";" }],
    write: (own, rules) => (rules.split = { ...rules.split, [own.column]: [...(Object.hasOwn(rules.split ?? {}, own.column) ? rules.split[own.column] : []), own.mark] }),
  },
  apart: {
    name: "Gap for one value",
    parts: ["Between two of", anyValue, "in", column(), "or", column("other", { label: "a second column", none: "(no other column)" }), "leave", side,
      number("amount", "gap", 5), unit, firmness],
    write: entry("apart", (own) => ({ [own.side]: length(own), ...(own.other && { column: [own.column, own.other] }) })),
  },
  window: {
    name: "So many in any stretch",
    parts: ["Have", side, number("count", "how many", 2), "of", anyValue, "in", column(), "in any", number("amount", "length of the stretch", 10), unit, firmness],
    write: entry("window", (own) => ({ [own.side]: own.count, in: length(own) })),
  },
  balance: {
    name: "Balanced transitions",
    parts: ["Make each sequence of", number("amount", "length of a sequence", 2), "values in", column(), "equally common"],
    write: entry("balance", (own) => ({ length: own.amount })),
  },
  together: {
    name: "Keep together",
    parts: ["Keep the rows of", anyValue, "in", column(), choice("within", "how close", { "": "side by side", block: "in one block" })],
    write: entry("together", (own) => (own.within ? { within: own.within } : {})),
  },
  changes: { name: "Fewest changes", parts: ["Change", column(), "as seldom as can be"], write: entry("fewest_changes") },
  order: { name: "Keep the order", parts: ["Keep the rows of", anyValue, "in", column(), "in the table's order"], write: entry("keep_order") },
  shuffle: { name: "Shuffle", once: true, parts: ["Shuffle, and do not spread evenly, with the seed", number("amount", "seed", 1)], write: keyword("seed", "amount") },
  orders: { name: "Several orders", once: true, parts: ["Make", number("amount", "orders", 5), "different random orders"], write: keyword("orders", "amount") },
  cyclic: { name: "Loop", once: true, parts: ["The last row is followed by the first"], write: keyword("cyclic") },
  fillers: { name: "Empty slots", once: true, parts: ["Add", number("amount", "empty slots", 1), "empty slots"], write: keyword("fillers", "amount") },
  limit: { name: "Time limit", once: true, parts: ["Work for at most", number("amount", "seconds", 30), "seconds"], write: keyword("time_limit", "amount") },
  lenient: { name: "Best effort", once: true, parts: ["If the rules cannot all hold, come as near as can be"], write: keyword("best_effort") },
};
