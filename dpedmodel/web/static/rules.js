// The rules in the document: new ones, the guesses that we take, and those that we only offer.

import { about } from "./api.js";
import { change, doc } from "./state.js";
import { seen } from "./work.js";

export const SENTENCES = Object.fromEntries(about.sentences.map((sentence) => [sentence.kind, sentence]));
export const listed = (value) => (value == null || value === "" ? [] : [value].flat());
export const has = (kind) => doc.rules.some((rule) => rule.kind === kind);
export const withId = (rule) => ({ ...rule, id: crypto.randomUUID() });
export const slotsAreDated = () => has("when") || has("dates");

const DAYS_COLUMNS = ["date", "weekday", "kind"].map((title) => ({ title, values: [] }));
export const columnsOf = (ofSlots) => (ofSlots && has("dates") ? DAYS_COLUMNS : (seen(doc.files, ofSlots ? "slots" : "main")?.columns ?? []));
export const valuesOf = (titles) => [...new Set(columnsOf(false).filter(({ title }) => listed(titles).includes(title)).flatMap(({ values }) => values))];
const ruledColumns = () => [...new Set(doc.rules.flatMap(({ blanks }) => listed(blanks.by ?? blanks.column ?? blanks.max_run)))];

function firstColumn(kind, key, blank) {
  const [titles, guesses] = [columnsOf(blank.of_slots).map(({ title }) => title), seen(doc.files, blank.of_slots ? "slots" : "main")?.guesses ?? {}];
  const guess = { count: guesses.count_column, duration: guesses.duration, room: guesses.duration, when: guesses.when?.[0] }[key];
  if (blank.of_slots || !["by", "column", "max_run", "split", "blocks_by"].includes(key)) return guess ?? "";
  return (kind === "by" ? [guesses.by, ...titles].find((title) => title && !ruledColumns().includes(title)) : guesses.by) ?? titles[0] ?? "";
}

export function newRule(kind, given = {}) {
  const blanks = {};
  for (const [key, blank] of Object.entries(SENTENCES[kind].blanks)) {
    const isAColumn = ["column", "columns", "crossed"].includes(blank.control) && key !== "sum";
    if (blank.start_ruled && ruledColumns().length > 0) blanks[key] = ruledColumns();
    else if (isAColumn) blanks[key] = firstColumn(kind, key, blank);
    else if (blank.control === "values") blanks[key] = valuesOf(blanks.column).slice(0, 2);
    else blanks[key] = blank.start ?? "";
  }
  if (kind === "by" && (doc.rules.some((rule) => rule.blanks.gap === "max") || has("choose") || has("length"))) blanks.gap = 1;
  return withId({ kind, blanks: { ...blanks, ...given } });
}

export function addRule(kind, given) {
  const rule = newRule(kind, given);
  change({ rules: [...doc.rules, rule] }, `adding the rule ${SENTENCES[kind].name}`);
  return rule;
}

export function fillIn(rule, blanks, isTyping = false) {
  const rules = doc.rules.map((own) => (own.id === rule.id ? { ...own, blanks: { ...own.blanks, ...blanks }, isGuess: false } : own));
  change({ rules }, `a change to the rule ${SENTENCES[rule.kind].name}`, isTyping);
}

export const removeRule = (rule) => change({ rules: doc.rules.filter(({ id }) => id !== rule.id) }, `removing the rule ${SENTENCES[rule.kind].name}`);

// The column to space and the slots' dates add no row and drop none, so we take those. A guess that was left alone gives way to the next.
export function takeGuesses(role, { guesses }) {
  const kind = { main: "by", slots: "when" }[role];
  const guess = kind === "by" ? guesses?.by : guesses?.when.length === 1 && guesses.when[0];
  const others = doc.rules.filter((rule) => !(rule.isGuess && rule.kind === kind));
  const isSettled = others.some((rule) => (kind === "by" ? ruledBy(rule) : rule.kind === kind));
  if (!kind || !guess || isSettled) return;
  const rule = { ...withId({ kind, blanks: kind === "by" ? { by: guess, gap: "max" } : { when: guess } }), isGuess: true };
  change({ rules: kind === "by" ? [rule, ...others] : [...others, rule] });
}

const ruledBy = ({ blanks }) => blanks.by ?? blanks.column ?? blanks.max_run;
const isInTime = ({ kind, blanks }) => kind !== "dates" && ["gap", "at_least", "at_most", "in", "length"].some((key) => /^[\d.]+[a-z]/.test(blanks[key]));

// Each has a `question`, and `answers` that are rules to add.
export function offers() {
  const [table, slots] = ["main", "slots"].map((role) => seen(doc.files, role)?.guesses);
  const room = slots?.duration && table?.duration && [["room", slots.duration], ...(has("duration") ? [] : [["duration", table.duration]])];
  const wantsDurations = has("room") || (doc.rules.some(isInTime) && !slotsAreDated());
  const all = [
    table?.count_column && ["count", `Does ${table.count_column} say how often to use each row?`, [["Use the counts", [["count", table.count_column]]]]],
    table?.duration && wantsDurations && ["duration", `Does ${table.duration} say how long each row lasts?`, [["Use the durations", [["duration", table.duration]]]]],
    slots?.when.length > 0 && ["when", "Which column has the slots' dates or times?", slots.when.map((title) => [`Date them by ${title}`, [["when", title]]])],
    room && ["room", `Does each slot take as many rows as fit into its ${slots.duration}?`, [["Fill the slots by time", room]]],
  ];
  return all.filter((offer) => offer && !has(offer[0])).map(([kind, question, answers]) => ({ id: `${doc.files.main.id} ${question}`, kind, question, answers }))
    .filter(({ id }) => !doc.declined.includes(id));
}
