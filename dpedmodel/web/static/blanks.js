// The controls that fill in a sentence's blanks. The library says which control a blank has.

import { button, element, select } from "./dom.js";
import { columnsOf, listed, slotsAreDated, valuesOf } from "./rules.js";

const UNITS = { s: "seconds", m: "minutes", h: "hours", d: "days", w: "weeks" };
const pairs = (names) => names.map((name) => [name, name]);
const titlesFor = (blank) => columnsOf(blank.of_slots).map(({ title }) => title);

// What was chosen stays a choice, even if this table lacks it.
function choice(choices, value, set, named, none) {
  const match = choices.find(([own]) => String(own).toLowerCase() === String(value).toLowerCase());
  const lost = value !== "" && !match ? [[value, `${value} (not in this table)`]] : [];
  return select([...(none || value === "" ? [["", none || "(choose)"]] : []), ...lost, ...choices], match?.[0] ?? value, set, named);
}

// A choice for each of a list, with a way to make the list longer and shorter.
function several(choices, between, least, { blank, value, set, named }) {
  const own = listed(value).length > 0 ? listed(value) : [""];
  const setAt = (k) => (chosen) => set(own.with(k, chosen).filter((one) => one !== ""));
  const parts = own.map((one, k) => [k > 0 && between, choice(choices, one, setAt(k), named(k > 0 ? ` ${k + 1}` : ""), k >= least ? "(no more)" : k === 0 && blank.none)]);
  const next = (choices.find(([one]) => !own.includes(one)) ?? choices[0])?.[0];
  return [parts, next && own[0] !== "" && button("+", () => set([...own, next]), { class: "small", ...named(": one more") })];
}

function typed(type, { blank, value, set, named }, more = {}, read = (text) => text) {
  const input = element("input", { type, value: String(value), placeholder: blank.example || blank.none, ...named(""), ...more });
  input.addEventListener("input", () => set(read(input.value), true));
  return input;
}

const number = (field) => typed("number", field, { min: 0, step: "any" }, (text) => (text === "" ? "" : Number(text)));

// A number and a unit, as `3` or "3d". A time of several units, from a rules file, is plain text.
function length(field, rows, timeWords) {
  const parsed = /^(\d*\.?\d*)([smhdw]?)$/.exec(String(field.value));
  if (!parsed) return [typed("text", field), timeWords("").trim()];
  let [, amount, unit] = parsed;
  unit ||= rows ? "" : "d";
  const written = () => (amount === "" ? "" : unit ? amount + unit : Number(amount));
  const units = [...(rows ? [["", rows]] : []), ...Object.entries(UNITS).map(([own, name]) => [own, timeWords(name)])];
  return [
    number({ ...field, value: amount, set: (own) => ((amount = String(own)), field.set(written(), true)) }),
    select(units, unit, (own) => ((unit = own), field.set(written(), true)), field.named(": unit")),
  ];
}

// Among dated slots, a time runs from one row's date to the next's. Otherwise it is that of the rows between the two.
const between = (field) => length(field, "other rows between them", (unit) => (slotsAreDated() ? `${unit} from one's date to the next's` : `${unit} of other rows between them`));

function gap(field) {
  const [isWidest, choices] = [field.value === "max", [["max", "as wide a gap as can be"], ["least", "at least"]]];
  return [select(choices, isWidest ? "max" : "least", (how) => field.set(how === "max" ? how : 1), field.named(": how far")), !isWidest && between(field)];
}

function weight(field) {
  const isSoft = field.value !== "";
  const firmness = select([[false, "always"], [true, "if it can be, at a cost of"]], isSoft, (soft) => field.set(soft ? 1 : ""), field.named(""));
  return [firmness, isSoft && number({ ...field, named: () => field.named(": cost") })];
}

const CONTROLS = {
  column: ({ blank, value, set, named }) => choice(pairs(titlesFor(blank)), value, set, named(""), blank.none),
  columns: (field) => several(pairs(titlesFor(field.blank)), field.key === "column" ? "or" : "and", 1, field),
  crossed: (field) => several(pairs(titlesFor(field.blank)), "and", 1, field),
  value: ({ blank, value, set, named, rule }) => choice(pairs(valuesOf(rule.blanks.column)), value, set, named(""), blank.none),
  values: (field) => several(pairs(valuesOf(field.rule.blanks.column)), "then", 2, field),
  choice: ({ blank, value, set, named }) => {
    const ofSlots = blank.of_slots ? titlesFor(blank).map((title) => [title, `each ${title} of the slots`]) : [];
    return choice([...Object.entries(blank.choices), ...ofSlots], value, set, named(""), blank.none);
  },
  text: (field) => typed("text", field, { class: field.blank.example && "wide" }),
  span: (field) => length(field, "rows", (unit) => unit),
  time: (field) => length(field, null, (unit) => unit),
  number,
  between,
  gap,
  weight,
};

// `field` has the `rule`, the blank's `key`, its description as `blank`, its `value`, a function to `set` it, and one that gives a
// control its name.
export const control = (field) => (CONTROLS[field.blank.control] ?? CONTROLS.text)(field);
