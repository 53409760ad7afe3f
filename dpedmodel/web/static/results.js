// The result in the document: making an order, taking one in, mending it, and writing it.

import { fileOf, held, run, save } from "./api.js";
import { byId } from "./dom.js";
import { change, derived, doc, passing, tell } from "./state.js";
import { perform, request } from "./work.js";

const inputsNow = () => ({ files: doc.files, rules: doc.rules });
const asText = ({ files, rules }) => JSON.stringify([Object.entries(files).map(([role, file]) => [role, file.id, file.reading]).sort(), rules.map(({ kind, blanks }) => [kind, blanks])]);
export const isOld = ({ inputs }) => asText(inputs) !== asText(doc);

// What a task says of the order, by the rules as they are now.
function onTheOrder(task, pause) {
  const answerFor = derived(async (files, rules, order, widest) => run(task, ...(await request({ files, rules }, { widest, orders: order.orders }, order))), pause);
  return () => (doc.result?.order && doc.files.main ? answerFor(doc.files, doc.rules, doc.result.order, doc.result.answer.widest) : null);
}

const MILLISECONDS_BEFORE_A_SKETCH = 700; // so that it does not hold up the next edit
export const [judgement, sketch] = [onTheOrder("judge", 0), onTheOrder("sketch", MILLISECONDS_BEFORE_A_SKETCH)];

function resultOf(inputs, { order, ...answer }, more) {
  return { inputs, answer, order, locked: [], frozen: 0, isAsMade: false, isEdited: false, ...more };
}

function showResult(parts, step) {
  passing.picked = passing.lit = null;
  change(parts, step);
  byId("order").focus({ preventScroll: true });
  byId("order").scrollIntoView({ block: "start" });
}

function ready(inputs, ...more) {
  const [missing] = Object.values(doc.wanted).filter(({ name }) => name);
  if (!inputs.files.main) throw new Error("Choose a table first");
  if (missing) throw new Error(`The rules file needs ${missing.name}; choose that file first`);
  return request(inputs, ...more);
}

export async function make() {
  const inputs = inputsNow();
  const answer = await perform("rules", "make", () => ready(inputs));
  if (answer) showResult({ result: resultOf(inputs, answer, { isAsMade: true }), proposal: null }, "making the order");
}

// With no file, the order is the table as it stands.
export async function takeIn(chosen) {
  const inputs = inputsNow();
  const asked = async () => ready({ ...inputs, files: { ...inputs.files, ...(chosen && { published: await held(chosen) }) } });
  const answer = await perform("rules", "take_in", asked);
  const summary = [chosen ? `the order in ${chosen.name}` : "the table as it stands"];
  if (answer) showResult({ result: resultOf(inputs, { ...answer, summary, widest: null }), proposal: null }, "taking in the order");
}

export async function mend() {
  const [inputs, { order, locked, frozen, answer: { widest } }] = [inputsNow(), doc.result];
  const answer = await perform("order", "make", () => ready(inputs, { widest, locked, frozen }, order));
  if (answer && doc.result?.order === order) showResult({ proposal: resultOf(inputs, { ...answer, widest }, { frozen }) }, "mending");
}

export const accept = () => showResult({ result: doc.proposal, proposal: null }, "accepting the changes");
export const discard = () => change({ proposal: null }, "discarding the changes");

async function saveFrom(part, task, asked) {
  const answer = await perform(part, task, asked);
  if (!answer) return;
  try {
    save(await fileOf(answer));
    tell(part, { notes: answer.notes, command: answer.command });
  } catch (error) {
    tell(part, { problem: error.message });
  }
}

// It is written afresh from what the browser holds, with the inputs that the order was made from.
export function download(format) {
  const { inputs, order, isAsMade, answer: { widest, isProved } } = doc.result;
  const isValid = !isOld(doc.result) && judgement()?.hard === 0;
  return saveFrom("downloads", "write", () => request(inputs, { format, widest, isProved, isAsMade, isValid, orders: order.orders }, order));
}

export const saveRules = () => saveFrom("rules", "save_rules", () => ready(inputsNow()));
