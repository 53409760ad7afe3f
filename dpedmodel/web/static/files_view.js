// The files: the ways in for a table, and each file as it was read, with its own settings.

import { about, held } from "./api.js";
import { button, byId, capitalized, counted, element, fileButton, list, problem, redraw, select, takingDrops } from "./dom.js";
import { asAFile } from "./pasted.js";
import { rowsView } from "./rows.js";
import { takeGuesses, withId } from "./rules.js";
import { checked } from "./rules_view.js";
import { change, doc, onChange, tell } from "./state.js";
import { lookAt, perform, seen } from "./work.js";

const ROLES = { main: "the table", slots: "the slots", after: "the rows that came before" };
const ENCODINGS = ["utf-8", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "mac_roman", "cp932", "gbk", "big5", "euc_kr"];
const DELIMITERS = [[",", "comma"], [";", "semicolon"], ["\t", "tab"], ["|", "bar"]];
const without = (object, ...keys) => Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));

async function setFile(role, file, step) {
  change({ files: { ...doc.files, [role]: file }, wanted: without(doc.wanted, role), proposal: null }, step);
  const look = await lookAt(file, role).promise;
  if (doc.files[role] === file) takeGuesses(role, look);
}

// A file that a rules file has asked for gets the settings that it gave.
export async function openFile(role, chosen, reading = doc.wanted[role]?.reading) {
  if (/\.toml$/i.test(chosen.name)) return openRules(chosen);
  return setFile(role, await held(chosen, reading), `${doc.files[role] ? "replacing" : "opening"} ${ROLES[role]}`);
}

export async function openRules(chosen) {
  const form = await perform("rules", "open_rules", async () => [{ main: await held(chosen) }, {}]);
  if (!form) return;
  const [files, wanted] = [{ ...doc.files }, {}];
  for (const [role, name] of Object.entries({ ...without(form.wanted, "published"), main: files.main?.name ?? "" })) {
    const reading = form.reading[role];
    if (files[role]?.name !== name.split(/[/\\]/).at(-1)) [wanted[role], files[role]] = [{ name, reading }, undefined];
    else if (Object.keys(reading).length > 0) files[role] = { ...files[role], reading };
  }
  change({ rules: form.rules.map(withId), files: Object.fromEntries(Object.entries(files).filter(([, file]) => file)), wanted }, "opening the rules file");
  const toRevise = form.wanted.published ? [`it revises ${form.wanted.published}; open that as an order made elsewhere`] : [];
  tell("rules", { notes: [...form.notes, ...toRevise] });
}

async function openExample({ table, wanted, rules }) {
  const files = {};
  for (const [role, name] of Object.entries({ main: table, ...wanted })) files[role] = await held(new File([await (await fetch(name)).blob()], name));
  change({ files, rules: rules.map(withId), wanted: {}, result: null, proposal: null }, "opening the example");
}

// Cells that are pasted by accident replace no table.
export function paste(text) {
  if (!doc.files.main) return openFile("main", ...asAFile(text));
  change({ cells: text }, "pasting cells");
  byId("typing").open = true;
  return byId("use-cells").focus();
}

function settings(role, file, look) {
  const reading = { ...look?.reading, ...file.reading };
  const set = (parts, ...dropped) => setFile(role, { ...file, reading: { ...without(file.reading, ...dropped), ...parts } }, `a setting of ${ROLES[role]}`);
  const field = (words, key, choices, chosen = reading[key] ?? "", onChoose = (value) => set(value === "" ? {} : { [key]: value }, key)) =>
    element("label", {}, `${words} `, select(choices, chosen, onChoose, { "aria-label": `${words} of ${ROLES[role]}`, "data-focus": `${role} ${key}` }));
  const named = (names, chosen) => [...new Set([...names, ...(chosen ? [chosen] : [])])].map((name) => [name, name]);
  const headers = [["", "the first row with names"], ...(look?.firstRows ?? []).map(([number, cells]) => [number, `row ${number}: ${cells}`]), ["none", "none: all rows are data"]];
  const setHeader = (row) => set(row === "none" ? { header: false } : row === "" ? {} : { header_row: row }, "header", "header_row");
  const isText = !(look?.sheets?.length > 0);
  return element("div", { class: "fields" },
    look?.sheets?.length > 1 && field("Sheet", "sheet", named(look.sheets, reading.sheet), undefined, (sheet) => set({ sheet }, "header_row")),
    role === "main" && field("Header", "header", headers, reading.header === false ? "none" : (reading.header_row ?? ""), setHeader),
    isText && field("Encoding", "encoding", [["", "as it seems"], ...named(ENCODINGS, reading.encoding)]),
    isText && role === "main" && field("Delimiter", "delimiter", [["", "as it seems"], ...DELIMITERS]),
    role !== "main" && button("Remove", () => change({ files: without(doc.files, role) }, `removing ${ROLES[role]}`), { class: "small", "aria-label": `Remove ${ROLES[role]}` }));
}

function asRead(role, file, look, cell) {
  const { table } = look;
  const [row, column] = [table.numbers.indexOf(cell?.row), table.header.findIndex((title) => title.trim() === cell?.column)];
  const rows = rowsView(`${capitalized(ROLES[role])} as read`);
  rows.show(table, { head: (k) => String(table.numbers[k]), isNamed: (k, at) => k === row && at === column });
  if (row >= 0) queueMicrotask(() => rows.reveal(row));
  const isAGuess = look.reading.header_row && !file.reading.header_row;
  const guess = isAGuess ? [`We took row ${look.reading.header_row} for the header. If that is wrong, choose another.`] : [];
  const sheetGuess = look.sheets.length > 1 && !file.reading.sheet ? [`We took the sheet ${look.reading.sheet}. If that is wrong, choose another.`] : [];
  return [list([...sheetGuess, ...guess, ...look.notes.map(capitalized)], "notes"), rows.node];
}

function card(role, file, look, cell) {
  const size = look?.table && `has ${counted(look.table.total, "row")} and ${counted(look.table.header.length, "column")}.`;
  return element("div", { class: "file" },
    element("p", { role: "status" }, role !== "main" && element("b", {}, `${capitalized(ROLES[role])}: `), `${file.name} ${size || (look ? "cannot be read." : "is being read.")}`),
    problem(look?.trouble?.words), !file.refused && settings(role, file, look), look?.table && asRead(role, file, look, cell));
}

const waysIn = () => [
  element("p", {}, "Drop a CSV file, a workbook or a playlist here, or paste cells with their header. Nothing leaves this machine."),
  element("div", { class: "buttons" }, fileButton("Choose a file", (file) => openFile("main", file)), "or start from",
    about.examples.map((example) => button(example.name, () => openExample(example), { class: "small" }))),
];

onChange(() => {
  redraw(byId("ways-in"), [], waysIn);
  if (byId("cells").value !== doc.cells.replace(/\r\n?/g, "\n")) byId("cells").value = doc.cells;
  for (const role of Object.keys(ROLES)) {
    const [file, look, wanted, named] = [doc.files[role], seen(doc.files, role), doc.wanted[role], checked()?.trouble?.cell];
    const cell = file?.name.endsWith(named?.file) ? named : null;
    const asked = () => wanted?.name && problem(`The rules file takes ${ROLES[role]} from ${wanted.name}; choose that file`);
    redraw(byId(`${role}-file`), [file, look, wanted, cell], () => (file ? card(role, file, look, cell) : asked()));
  }
  redraw(byId("further-files"), [!doc.files.main], () => doc.files.main && [
    fileButton("Choose slots to fill", (file) => openFile("slots", file)),
    fileButton("Choose rows that came before", (file) => openFile("after", file)),
  ]);
});

for (const role of ["slots", "after"]) takingDrops(byId(`${role}-file`), (file) => openFile(role, file));
byId("cells").addEventListener("input", ({ target }) => change({ cells: target.value }, "typing cells", true));
byId("use-cells").addEventListener("click", () => openFile("main", ...asAFile(doc.cells)));
