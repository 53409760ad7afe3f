// Making elements. Text always goes in as text, so no cell or name can become markup.

const SVG = "http://www.w3.org/2000/svg";

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat(Infinity)) if (child != null && child !== false) node.append(child);
  return node;
}

export const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
export const drawn = (tag, attributes = {}, ...children) => filled(document.createElementNS(SVG, tag), attributes, children);
export const button = (text, onclick, attributes = {}) => element("button", { type: "button", onclick, ...attributes }, text);
export const list = (lines, name) => lines.length > 0 && element("ul", { class: name }, lines.map((line) => element("li", {}, line)));
export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const counted = (amount, noun) => `${amount.toLocaleString("en")} ${noun}${amount === 1 ? "" : "s"}`;

export function fill(node, ...children) {
  node.replaceChildren();
  filled(node, {}, children).hidden = false;
}

export function showProblem(node, error) {
  node.textContent = error?.message ?? "";
  node.hidden = !error;
}
