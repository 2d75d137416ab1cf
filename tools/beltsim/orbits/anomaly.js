"use strict";
// Looks an anomaly's time up in the means and percentiles that history.py has found for each hour.
const HOUR_MS = 3600e3;
const past = JSON.parse(document.getElementById("past").textContent);
const field = document.getElementById("when");
const answer = document.getElementById("answer");

function add(parent, tag, text) {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}

function utcOf(text) {
  const parts = /^(\d{4}-\d\d-\d\d)(?:[T ]+(\d\d?):(\d\d)(?::[\d.]+)?)? *(?:Z|UTC?)?$/i.exec(text);
  if (!parts) return NaN;
  const minute = `${parts[1]}T${(parts[2] ?? "0").padStart(2, "0")}:${parts[3] ?? "00"}`;
  const time = Date.parse(minute + "Z");
  return !isNaN(time) && new Date(time).toISOString().startsWith(minute) ? time : NaN;
}

function numberText(value) {
  if (value < 1e-29) return "0";
  if (value >= 0.01 && value < 1e5) return Number(value.toPrecision(2)).toLocaleString("en");
  const [digits, power] = value.toExponential(1).split("e");
  const raised = [...String(Number(power))].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("");
  return `${digits}\u00a0×\u00a010${raised}`;
}

function show(text) {
  const time = utcOf(text);
  const index = Math.floor((time - Date.parse(past.first)) / HOUR_MS);
  if (isNaN(time)) return add(answer, "p", `Write "${text}" as year-month-day hour:minute, in UTC.`);
  if (index < -1 || index >= past.rows[0].permille.length) {
    return add(answer, "p", `${text} is outside the time of this page.`);
  }
  add(answer, "h3", `Before ${text}`);
  const table = add(answer, "table", "");
  const head = add(table, "tr", "");
  for (const name of ["Mean", "The day before", "The week before"]) add(head, "th", name);
  for (const quantity of new Set(past.rows.map((row) => row.quantity))) {
    const line = add(table, "tr", "");
    add(line, "th", quantity[0].toUpperCase() + quantity.slice(1)).scope = "row";
    for (const row of past.rows.filter((each) => each.quantity === quantity)) {
      const cell = add(line, "td", "");
      const share = (row.permille[index] ?? -1) / 10;
      if (share < 0) {
        add(cell, "small", `not a whole ${row.span} of the run`);
        continue;
      }
      add(cell, "b", numberText(10 ** (row.millidecades[index] / 1000)));
      add(cell, "br", "");
      add(cell, "small", `higher than ${share < 99 ? Math.floor(share) : share}% of ${row.span}s`);
      if (share >= 90) cell.className = "over";
    }
  }
}

function update() {
  answer.replaceChildren();
  for (const text of field.value.split(/[,;]/)) if (text.trim()) show(text.trim());
}

field.addEventListener("input", update);
update();
