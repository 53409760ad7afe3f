// The list of rules, each with what is wrong with it or that it does nothing; and the offers of further ones.

import { run } from "./api.js";
import { control } from "./blanks.js";
import { button, byId, element, fill, focusOn, problem, redraw } from "./dom.js";
import { SENTENCES, addRule, fillIn, has, newRule, offers, removeRule, slotsAreDated, valuesOf } from "./rules.js";
import { change, derived, doc, onChange } from "./state.js";
import { request, seen } from "./work.js";

const checkOf = derived(async (files, rules) => run("check", ...(await request({ files, rules }))));
export const checked = () => (seen(doc.files, "main")?.table ? checkOf(doc.files, doc.rules) : null);

let [isTyping, typedInto, lastDrawn] = [false, null, null]; // a list that is being typed into is not drawn anew

function set(rule, key, value, typing) {
  const ofValues = Object.entries(SENTENCES[rule.kind].blanks).filter(([, blank]) => key === "column" && blank.control.startsWith("value"));
  const afresh = ofValues.map(([own, blank]) => [own, blank.control === "value" ? "" : valuesOf(value).slice(0, 2)]);
  isTyping = typing;
  fillIn(rule, { ...Object.fromEntries(afresh), [key]: value }, typing);
  isTyping = false;
}

function item(rule) {
  const { name, parts, blanks } = SENTENCES[rule.kind];
  const field = (key) => ({
    rule, key, blank: blanks[key], value: rule.blanks[key] ?? "",
    set: (value, typing = false) => set(rule, key, value, typing),
    named: (ending) => ({ "aria-label": `${name}: ${blanks[key].label}${ending}`, "data-focus": `${rule.id} ${key}${ending}` }),
  });
  return element("li", { "data-rule": rule.id },
    element("div", { class: "sentence" }, parts.map((part, k) => (k % 2 ? control(field(part)) : part.trim() && element("span", {}, part.trim())))),
    button("Remove", () => (removeRule(rule), focusOn("+ Gap")), { class: "remove", "aria-label": `Remove the rule: ${name}` }),
    element("div", { class: "remark" }));
}

function remark(rule, number, check) {
  if (check?.trouble?.rule === number) return problem(check.trouble.words);
  if (check?.idle?.includes(number)) return element("p", {}, element("b", {}, "This rule does nothing here: "), "any order keeps it.");
  return rule.isGuess && element("p", { class: "quiet" }, "This is our guess. Is it the right column?");
}

function add(kind) {
  const { id } = addRule(kind);
  document.querySelector(`[data-rule="${id}"]`).querySelector("select, input, button").focus();
}

function offer({ id, question, answers }) {
  const take = (rules) => change({ rules: [...doc.rules, ...rules.map(([kind, title]) => newRule(kind, { [kind]: title }))] }, "taking an offer");
  return element("div", { class: "offer" }, question, answers.map(([words, rules]) => button(words, () => take(rules))),
    button("No", () => change({ declined: [...doc.declined, id] }, "declining an offer"), { "aria-label": `No: ${question}` }));
}

onChange(() => {
  const [table, slots, check] = [seen(doc.files, "main"), seen(doc.files, "slots"), checked()];
  byId("rules-section").hidden = !doc.files.main && doc.rules.length === 0;
  if (isTyping) typedInto = doc.rules;
  if (doc.rules !== typedInto) [lastDrawn, typedInto] = [doc.rules, null];
  redraw(byId("rules"), [lastDrawn, table, slots, slotsAreDated()], () => doc.rules.map(item));
  byId("rules").querySelectorAll(".remark").forEach((node, number) => fill(node, remark(doc.rules[number], number, check)));
  byId("rules").ariaBusy = String(Boolean(table?.table) && !check);
  const hasNoRule = check?.trouble && check.trouble.rule == null && check.trouble.words !== slots?.trouble?.words;
  redraw(byId("rules-trouble"), [check], () => hasNoRule && problem(check.trouble.words));
  redraw(byId("offers"), [doc.rules, doc.declined, table, slots], () => offers().map(offer));
  for (const [id, isCommon] of [["common-rules", true], ["rare-rules", false]]) {
    const offered = Object.values(SENTENCES).filter((sentence) => sentence.is_common === isCommon);
    redraw(byId(id), [doc.rules], () => offered.map(({ kind, name, repeats }) => button(`+ ${name}`, () => add(kind), { disabled: !repeats && has(kind) })));
  }
});
