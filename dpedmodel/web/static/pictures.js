// Timelines with a line for each value, and the chart of a value and its bound.

import { button, counted, drawn, element } from "./dom.js";

const MOST_LINES = 12;
const WIDTH = 1000;

function axisText(label, place) {
  if (label === "position" || label === "vertex") return `${label} ${place.toLocaleString("en")}`;
  if (place === 0 && label !== "time of day") return "0";
  if (label !== "date" && label !== "time of day") return `${Number(place.toFixed(1))} ${label}`;
  const [day, time] = new Date(Math.round(place * 86_400_000)).toISOString().slice(0, 16).split("T");
  return label === "time of day" ? time : time === "00:00" ? day : `${day} ${time}`;
}

// A picture has `title`, `label`, and for each row its `values`, its place in `starts`, and perhaps one of `lengths`.
function prepared(picture) {
  const { starts, lengths, values } = picture;
  const [first, last] = [starts[0] ?? 0, (starts.at(-1) ?? 0) + (lengths?.at(-1) ?? 0)];
  const least = lengths ? 0 : Math.min(12, (0.7 * WIDTH) / new Set(starts).size);
  const scale = (WIDTH - least) / (last - first || 1);
  const rowsOf = new Map();
  values.forEach((own, row) => own.forEach((name) => (rowsOf.get(name) ?? rowsOf.set(name, []).get(name)).push(row)));
  const mark = (row) => {
    const width = (lengths ? lengths[row] * scale : least).toFixed(1);
    return `M${((starts[row] - first) * scale).toFixed(1)} 4h${width}v16h-${width}z`;
  };
  const marks = (names) => [...new Set(names.flatMap((name) => rowsOf.get(name) ?? []).map(mark))].join("");
  return { ...picture, rowsOf, marks, ends: [first, last].map((place) => axisText(picture.label, place)) };
}

// `onChoose` gets the chosen value, or null.
export function timelines(given, onChoose) {
  const pictures = given.map(prepared);
  const { rowsOf } = pictures.at(-1);
  const ranked = [...rowsOf.keys()].sort((a, b) => rowsOf.get(b).length - rowsOf.get(a).length);
  const grid = element("div", { class: "timeline" });
  grid.style.setProperty("--pictures", pictures.length);
  const named = (name) => `${name} (${rowsOf.get(name).length.toLocaleString("en")})`;
  const select = element("select", { onchange: () => choose(ranked[select.value] ?? null) },
    element("option", { value: "" }, "none"), ranked.map((name, k) => element("option", { value: k }, named(name))));

  const lanes = (names, what, more) => pictures.map((picture) =>
    drawn("svg", { class: `lane ${more}`, viewBox: `0 0 ${WIDTH} 24`, preserveAspectRatio: "none", role: "img", "aria-label": `${picture.title}: ${what}` },
      drawn("path", { d: picture.marks(names) })));

  function draw(chosen) {
    const lines = ranked.length > MOST_LINES + 1 ? MOST_LINES : ranked.length;
    const shown = ranked.filter((name, k) => k < lines || name === chosen);
    const rest = ranked.filter((name, k) => k >= lines && name !== chosen);
    grid.replaceChildren(...[
      element("span"), pictures.map((picture) => element("b", {}, picture.title)),
      shown.map((name) => [
        button(named(name), () => choose(name === chosen ? null : name, name), { class: "name", title: name, "aria-pressed": String(name === chosen) }),
        lanes([name], name, name === chosen ? "lit" : ""),
      ]),
      rest.length > 0 ? [element("span", { class: "name" }, counted(rest.length, "other")), lanes(rest, "the other values", "rest")] : [],
      element("span"), pictures.map((picture) => element("div", { class: "ends" }, picture.ends.map((text) => element("span", {}, text)))),
    ].flat(Infinity));
  }

  function choose(name, focused) {
    draw(name);
    select.value = name === null ? "" : ranked.indexOf(name);
    [...grid.querySelectorAll("button")].find((own) => own.title === focused)?.focus();
    onChoose(name);
  }

  draw(null);
  return element("div", {}, grid, element("p", {}, element("label", {}, "Light up the rows of ", select)));
}

// Each step of `history` is the seconds, the value and the bound.
export function progressChart(history) {
  const [left, right, top, bottom] = [80, 570, 16, 190];
  const numbers = history.flatMap((step) => step.slice(1)).filter((number) => number !== null);
  const [low, high, seconds] = [Math.min(...numbers), Math.max(...numbers), history.at(-1)[0] * 1.1 || 1];
  const x = (time) => left + ((right - left) * time) / seconds;
  const y = (number) => (high === low ? (top + bottom) / 2 : bottom - 10 - ((bottom - 10 - top) * (number - low)) / (high - low));
  const text = (across, down, anchor, words) => drawn("text", { x: across, y: down, "text-anchor": anchor }, words);
  const figure = (number) => number.toLocaleString("en", Math.abs(number) >= 1e9 ? { notation: "scientific" } : {});
  const line = (column, name, shift) => {
    const steps = history.filter((step) => step[column] !== null);
    if (steps.length === 0) return null;
    const path = steps.map((step, k) => (k ? `H${x(step[0])}V${y(step[column])}` : `M${x(step[0])} ${y(step[column])}`)).join("");
    return [drawn("path", { class: name, d: `${path}H${right}` }), text(right + 6, y(steps.at(-1)[column]) + shift, "start", `${name} ${figure(steps.at(-1)[column])}`)];
  };
  const [, value, bound] = history.at(-1);
  const valueAbove = bound === null || value >= bound;
  return drawn("svg", { class: "chart", viewBox: "0 0 700 215", role: "img", "aria-label": "The value and its bound over time" },
    drawn("path", { class: "axes", d: `M${left} ${top - 8}V${bottom}H${right}` }),
    [...new Set([low, high])].map((number) => text(left - 6, y(number) + 4, "end", figure(number))),
    text(left, bottom + 18, "middle", "0 s"), text(right, bottom + 18, "middle", `${seconds.toPrecision(2)} s`),
    line(1, "value", valueAbove ? -2 : 11), line(2, "bound", valueAbove ? 11 : -2));
}
