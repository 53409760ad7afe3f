// Making elements. Text always goes in as text, so no cell or name can become markup.

const SVG = "http://www.w3.org/2000/svg";

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat(Infinity)) if (child != null && child !== false && child !== "") node.append(child);
  return node;
}

export const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
export const drawn = (tag, attributes = {}, ...children) => filled(document.createElementNS(SVG, tag), attributes, children);
export const button = (text, onclick, attributes = {}) => element("button", { type: "button", onclick, "data-focus": text, ...attributes }, text);
export const list = (lines, name) => lines.length > 0 && element("ul", { class: name }, lines.map((line) => element("li", {}, line)));
export const capitalized = (text) => (/^\S*\.\w/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1)); // not a file's name
export const counted = (amount, noun, several = `${noun}s`) => `${amount.toLocaleString("en")} ${amount === 1 ? noun : several}`;

export function fill(node, ...children) {
  node.replaceChildren();
  filled(node, {}, children).hidden = false;
}

const drawnFrom = new WeakMap();

// Fills a part of the page anew if one of its `sources` has changed. The control with the same `data-focus` gets the focus back.
export function redraw(node, sources, content) {
  const before = drawnFrom.get(node);
  if (before?.length === sources.length && sources.every((source, k) => source === before[k])) return;
  drawnFrom.set(node, sources);
  keepingFocus(node, () => fill(node, content()));
}

export function keepingFocus(node, change) {
  const name = node.contains(document.activeElement) && document.activeElement.dataset.focus;
  change();
  if (name) focusOn(name, { preventScroll: true });
}

export const focusOn = (name, options) => document.querySelector(`[data-focus="${CSS.escape(name)}"]`)?.focus(options);
export const problem = (words) => words && element("p", { class: "problem", role: "alert" }, words);

// `choices` are pairs of a value and its words.
export function select(choices, chosen, onChoose, attributes = {}) {
  const node = element("select", { ...attributes, onchange: () => onChoose(choices[node.selectedIndex][0]) },
    choices.map(([value, words]) => element("option", { value: String(value), selected: value === chosen }, words)));
  return node;
}

// A file that is dropped on it goes the same way as one that is chosen.
export function fileButton(words, onFile, attributes = {}) {
  const input = element("input", { type: "file", class: "unseen", "data-focus": words, ...attributes });
  input.addEventListener("change", () => {
    if (input.files.length > 0) onFile(input.files[0]);
    input.value = ""; // so that the same file can be chosen again once it is mended
  });
  return takingDrops(element("label", { class: "button" }, words, input), onFile);
}

export function takingDrops(node, onFile) {
  node.addEventListener("drop", (event) => {
    if (event.dataTransfer.files.length === 0 || event.defaultPrevented) return;
    event.preventDefault();
    onFile(event.dataTransfer.files[0]);
  });
  return node;
}

// What came of an action: a `problem`, or `notes` and perhaps a `command`.
export const message = (own) => own && [
  problem(own.problem), list((own.notes ?? []).map(capitalized), "notes"),
  own.command && [element("p", {}, "Unpack it, and run this in its folder:"), element("pre", { id: "command" }, own.command)],
];
