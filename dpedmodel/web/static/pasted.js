// Cells from the clipboard, as a CSV file that holds just those.

// A spreadsheet puts quotes around a cell with a line break or a tab, and leaves any other quote as it is.
const CELL = /(?:"((?:[^"\t\r\n]|"")*[\t\r\n](?:[^"]|"")*)"|([^\t\r\n]*))(\t|\r\n|\r|\n|$)/gy;

function rowsIn(text) {
  const rows = [[]];
  for (const [, quoted, plain, end] of text.matchAll(CELL)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (end === "") break;
    if (end !== "\t") rows.push([]);
  }
  return rows;
}

// Text with no tab is one column, unless its header has a comma or a semicolon. Then it is CSV already.
export function asAFile(text) {
  const isCsv = !text.includes("\t") && /^[^\r\n]*[,;]/.test(text);
  const written = () => rowsIn(text).map((row) => row.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(",")).join("\r\n");
  return [new File([isCsv ? text : written()], "cells.csv"), isCsv ? {} : { delimiter: "," }];
}
