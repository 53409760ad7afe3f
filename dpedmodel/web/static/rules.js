// The list of rules. It outlives the table: a rule whose column the next table lacks keeps it, and says so.

import { held, run } from "./api.js";
import { button, byId, element, showProblem } from "./dom.js";
import { SENTENCES } from "./sentences.js";

export const rules = [];
let table = { columns: [] };

const has = (kind) => rules.some((rule) => rule.kind === kind);
const valuesOf = (title) => table.columns.find((column) => column.title === title)?.values ?? [];

export function addRule(kind, given = {}) {
  const rule = { kind };
  const spaced = rules.filter((other) => other.kind === "gap").map((other) => other.column);
  const unspaced = table.columns.find(({ title, distinct }) => !spaced.includes(title) && distinct < table.table.total && title !== table.duration);
  const usual = { gap: spaced.length > 0 ? unspaced?.title : null, duration: table.duration, count: table.repeats }[kind];
  for (const part of SENTENCES[kind].parts.filter((own) => own.key)) {
    if (part.type === "column" && !part.none) rule[part.key] = usual ?? table.by ?? table.columns[0]?.title ?? "";
    else rule[part.key] = part.start ?? (part.options && ("" in part.options ? "" : Object.keys(part.options)[0])) ?? "";
  }
  rules.push(Object.assign(rule, kind === "gap" && spaced.length > 0 && { how: "least" }, given));
  chooseValues(rule);
  draw();
  return rule;
}

function chooseValues(rule) {
  const values = valuesOf(rule.column);
  SENTENCES[rule.kind].parts.filter((part) => part.type === "value").forEach((part, k) => {
    rule[part.key] = part.none ? "" : (values[k] ?? values[0] ?? "");
  });
}

// Rules that we suggested and that were left alone give way to the suggestions for the new table.
export function setTable(preview) {
  table = preview;
  if (rules.every((rule) => rule.suggested)) {
    rules.length = 0;
    if (table.by !== null) addRule("gap", { suggested: true });
    if (table.repeats !== null) addRule("count", { suggested: true });
  }
  draw();
}

export function request() {
  const [files, written] = [{}, {}];
  for (const rule of rules) {
    const { name, role, write, parts } = SENTENCES[rule.kind];
    const blank = parts.find((part) => (part.shownIf?.(rule) ?? true) && ["number", "file"].includes(part.type) && rule[part.key] === "");
    if (blank) throw new Error(`In the rule "${name}", fill in: ${blank.label}.`);
    if (role) files[role] = rule.file;
    write(rule, written, rules);
  }
  return [files, written];
}

function change(rule, key, value) {
  Object.assign(rule, { [key]: value, suggested: false });
  if (key === "column") chooseValues(rule);
  const needsDurations = (key === "unit" && !rules.some((other) => other.when)) || key === "room";
  if (value && needsDurations && !has("duration") && (table.duration !== null || key === "room")) addRule("duration");
}

async function chooseFile(rule, input) {
  try {
    showProblem(byId("table-problem"), null);
    const file = await held(input.files[0]);
    const seen = await run("preview", { main: file }, {});
    Object.assign(rule, { file, seen }, rule.kind === "slots" && { when: seen.when ?? "", fair: "", room: "" });
  } catch (error) {
    showProblem(byId("table-problem"), error);
  }
  draw(rule, "file");
}

function optionsOf(rule, part) {
  if (part.options) return Object.entries(part.options).sort(([a], [b]) => (b === "") - (a === ""));
  const columns = (part.ofSlots ? rule.seen : table)?.columns ?? [];
  const names = part.type === "value" ? valuesOf(rule.column) : columns.map((column) => column.title);
  const lost = rule[part.key] !== "" && !names.includes(rule[part.key]);
  return [...(part.none ? [["", part.none]] : []), ...(lost ? [[rule[part.key], `${rule[part.key]} (not in this table)`]] : []), ...names.map((name) => [name, name])];
}

function control(rule, part) {
  const common = { "aria-label": `${SENTENCES[rule.kind].name}: ${part.label}`, "data-key": part.key };
  if (part.type === "file") {
    const input = element("input", { ...common, type: "file", class: "unseen", onchange: () => input.files.length > 0 && chooseFile(rule, input) });
    return element("label", { class: "button" }, rule.file.name ?? "choose a file", input);
  }
  if (part.type === "number" || part.type === "text") {
    const read = () => (part.type === "number" && input.value !== "" ? input.valueAsNumber : input.value);
    const input = element("input", { ...common, type: part.type, min: 0, size: 5, value: String(rule[part.key]), oninput: () => change(rule, part.key, read()) });
    return input;
  }
  const select = element("select", { ...common, onchange: () => (change(rule, part.key, select.value), draw(rule, part.key)) },
    optionsOf(rule, part).map(([value, text]) => element("option", { value, selected: value === rule[part.key] }, text)));
  return select;
}

function remove(rule) {
  rules.splice(rules.indexOf(rule), 1);
  rules.forEach((other) => (other.suggested = false));
  draw();
  byId("common-rules").firstChild.focus();
}

// The focus goes to a control of one rule, so that the keyboard keeps its place.
export function draw(focused, key) {
  const items = rules.map((rule) => {
    const { name, parts } = SENTENCES[rule.kind];
    const shown = parts.filter((part) => part.shownIf?.(rule) ?? true).map((part) => (part.key ? control(rule, part) : element("span", {}, part)));
    return element("li", {}, element("div", { class: "sentence" }, shown), button("Remove", () => remove(rule), { class: "remove", "aria-label": `Remove the rule: ${name}` }));
  });
  byId("rules").replaceChildren(...items);
  for (const [id, common] of [["common-rules", true], ["rare-rules", false]]) {
    const offered = Object.entries(SENTENCES).filter(([, sentence]) => Boolean(sentence.common) === common);
    byId(id).replaceChildren(...offered.map(([kind, { name, once }]) => button(`+ ${name}`, () => draw(addRule(kind)), { disabled: Boolean(once) && has(kind) })));
  }
  items[rules.indexOf(focused)]?.querySelector(key ? `[data-key=${key}]` : "[data-key], button").focus();
}
