"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const STORE = `alignlib review ${data.run}`;
const SIDES = ["source", "target"];
const VERSION = 2; // of the corrections file
const NO_EDITS = { version: VERSION, pairs: [], beads: [] };
const undoings = []; // for each change, the stretches as they were and the notes that reverse it
let edits = stored();
let verdicts = new Map(); // by `comparedPair`: those in force, and the edits over them
let rows = [];
let current = 0;
let cursor = null; // the cell in the grid of word links, while that is open

// The edits are the corrections file itself. Each stretch in `beads` is some rows as they should be cut.
// In `pairs`, a null takes back what an earlier file said, and an absent key says nothing.
function stored() {
  try {
    return upgraded(JSON.parse(localStorage.getItem(STORE)) ?? structuredClone(NO_EDITS));
  } catch {
    return structuredClone(NO_EDITS);
  }
}

// Before version 2, a null said nothing.
function upgraded({ version, pairs = [], beads = [] }) {
  const withoutNulls = (pair) => Object.fromEntries(Object.entries(pair).filter(([, value]) => value !== null));
  return { version: VERSION, pairs: version === VERSION ? pairs : pairs.map(withoutNulls), beads };
}

// `edit` is given a function with which to set a row's verdict or links. An edit may have been
// downloaded and applied, so undoing it states what was in force. Undoing a load states nothing.
function change(edit, { isLoad = false } = {}) {
  const undoing = { beads: [...edits.beads], notes: [] };
  undoings.push(undoing);
  edit((row, key, value) => {
    let before = editsOf(row, key).findLast((pair) => key in pair)?.[key];
    if (before === undefined && !isLoad) before = row.inForce?.[key] ?? null;
    undoing.notes.unshift([row, key, before]);
    note(row, key, value);
  });
  save();
}

function save() {
  draw();
  try {
    localStorage.setItem(STORE, JSON.stringify(edits));
  } catch {
    byId("status").textContent = "This browser cannot keep your edits: download them before you leave.";
  }
}

const squeezed = (some, side) => some.map((row) => row[side]).join("").replace(/\s/g, "");
const isSameText = (a, b) => a.source === b.source && a.target === b.target;
const editOf = (row) => edits.pairs.find((pair) => isSameText(pair, row));
const verdictOf = (row) => verdicts.get(comparedPair(row));
const isPair = (row) => row.source && row.target && !row.fixed;

const comparedPairs = new WeakMap();

// Equal for the rows that a memory counts as one pair, like `compared_form` in text/normalize.py.
function comparedPair(row) {
  const words = (text) => text.replace(/[\x00-\x08\x0e-\x1b\ufffe\uffff]/g, "").split(/[\p{White_Space}\x1c-\x1f]/u);
  const compared = (side) => words(row[side]).filter(Boolean).join(" ").normalize("NFC");
  if (!comparedPairs.has(row)) comparedPairs.set(row, SIDES.map(compared).join("\t"));
  return comparedPairs.get(row);
}

// The edits whose `key` applies to the row: a verdict covers every spelling, and links only one.
function editsOf(row, key) {
  const wanted = comparedPair(row);
  return edits.pairs.filter((pair) => (key === "verdict" ? comparedPair(pair) === wanted : isSameText(pair, row)));
}

function withStretches() {
  const found = [...data.rows];
  for (const stretch of data.joinable ? edits.beads : []) {
    const wanted = SIDES.map((side) => squeezed(stretch, side));
    for (let first = 0; first < found.length; first++) {
      for (let stop = first + 1; stop <= found.length; stop++) {
        const have = SIDES.map((side) => squeezed(found.slice(first, stop), side));
        if (!have.every((text, k) => wanted[k].startsWith(text))) break;
        if (have.some((text, k) => text !== wanted[k])) continue;
        found.splice(first, stop - first, ...stretch.map((row) => ({ ...row, stretch, mark: isPair(row) ? "" : "unaligned", about: "cut by you" })));
        first += stretch.length - 1;
        break;
      }
    }
  }
  return found;
}

function recut(first, stop, parts) {
  const made = parts.map((sides) => ({
    source: sides[0].join("").trim(),
    target: sides[1].join("").trim(),
    sentences: sides.map((side) => side.length),
    parts: sides,
    directions: SIDES.map((_, k) => rows.slice(first, stop).find((row) => row[SIDES[k]])?.directions[k] ?? "ltr"),
  }));
  const [head, tail] = [rows[first].stretch, rows[stop - 1].stretch];
  let [low, high] = [first, stop];
  while (head && rows[low - 1]?.stretch === head) low--;
  while (tail && rows[high]?.stretch === tail) high++;
  const plain = ({ stretch, mark, about, ...row }) => row;
  change((set) => {
    edits.beads = edits.beads.filter((stretch) => stretch !== head && stretch !== tail);
    edits.beads.push([...rows.slice(low, first).map(plain), ...made, ...rows.slice(stop, high).map(plain)]);
    for (const row of made.filter(isPair)) set(row, "verdict", "accept");
  });
}

// A value of undefined leaves the key out.
function note(row, key, value) {
  for (const pair of editsOf(row, key)) delete pair[key];
  if (value !== undefined) {
    if (!editOf(row)) edits.pairs.push({ source: row.source, target: row.target });
    editOf(row)[key] = value;
  }
  edits.pairs = edits.pairs.filter((pair) => "verdict" in pair || "links" in pair);
}

function judge(verdict) {
  const row = rows[current];
  if (isPair(row)) change((set) => set(row, "verdict", verdictOf(row) === verdict ? null : verdict));
}

function join() {
  const [a, b] = rows.slice(current, current + 2);
  if (data.joinable && b && !a.fixed && !b.fixed) recut(current, current + 2, [a.parts.map((sentences, k) => [...sentences, ...b.parts[k]])]);
}

// The first sentences go apart from the rest. A side that has only one gives it to the first part, or if `late` to the second.
function split(late) {
  const { parts, fixed } = rows[current];
  if (!data.joinable || fixed || parts.flat().length < 2) return;
  const cuts = parts.flat().length === 2 && parts[0].length === 1 ? [1, 0] : parts.map((sentences) => (sentences.length > 1 || !late ? 1 : 0));
  recut(current, current + 1, [parts.map((sentences, k) => sentences.slice(0, cuts[k])), parts.map((sentences, k) => sentences.slice(cuts[k]))]);
}

const linksOf = (row) => new Set((editOf(row)?.links ?? row.links).split(" ").filter(Boolean));

function toggleLink(i, j) {
  const row = rows[current];
  const links = linksOf(row);
  cursor = [i, j];
  if (!links.delete(`${i}-${j}`)) links.add(`${i}-${j}`);
  change((set) => set(row, "links", [...links].join(" ")));
}

const hasCorrectedLinks = (row) => typeof { ...row.inForce, ...editOf(row) }.links === "string";
const takeBackLinks = () => change((set) => set(rows[current], "links", null));

function toggleGrid() {
  cursor = cursor || !rows[current].tokens ? null : [0, 0];
  draw();
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function grid(row) {
  const links = linksOf(row);
  const head = (word) => element("th", {}, element("bdi", {}, word));
  const cell = (i, j) => {
    const className = `${links.has(`${i}-${j}`) ? "on" : ""} ${String(cursor) === `${i},${j}` ? "here" : ""}`;
    return element("td", { className, title: `${row.tokens[0][i]} – ${row.tokens[1][j]}`, onclick: () => toggleLink(i, j) });
  };
  const body = row.tokens[0].map((word, i) => element("tr", {}, head(word), ...row.tokens[1].map((_, j) => cell(i, j))));
  const top = element("thead", {}, element("tr", {}, element("th"), ...row.tokens[1].map(head)));
  return element("div", { className: "links" }, element("table", {}, top, element("tbody", {}, ...body)));
}

function actions(row) {
  const offered = [
    ["Accept", isPair(row), () => judge("accept")],
    ["Reject", isPair(row), () => judge("reject")],
    ["Join with the next", data.joinable && rows[current + 1], join],
    ["Split", data.joinable && row.parts.flat().length > 1, () => split(false)],
    ["Split the other way", data.joinable && row.parts.flat().length > 2 && row.parts.some((sentences) => sentences.length === 1), () => split(true)],
    ["Word links", row.tokens, toggleGrid],
    ["Take back the links", hasCorrectedLinks(row), takeBackLinks],
  ];
  return element("div", { className: "actions tools" }, ...offered.filter(([, isOffered]) => isOffered).map(([name, , onclick]) => element("button", { onclick }, name)));
}

function drawRow(row, k) {
  const verdict = verdictOf(row);
  const mark = verdict ? `${verdict}ed` : row.mark;
  const side = (sentences, s) => element("div", { dir: row.directions[s] }, ...sentences.map((text) => element("span", { className: "sentence" }, text)));
  const unjudged = row.inForce?.verdict ? "verdict taken back" : row.about;
  const about = element("div", { className: "about" }, verdict ? `${mark} by you` : unjudged);
  const made = element("div", { className: `row ${mark} ${k === current ? "current" : ""}`, tabIndex: -1 }, ...row.parts.map(side), about);
  made.onclick = () => k !== current && go(k);
  if (k === current) made.append(actions(row), ...(cursor && row.tokens ? [grid(row)] : []));
  return made;
}

function draw() {
  const inForce = data.rows.map((row) => [comparedPair(row), row.inForce?.verdict]);
  const edited = edits.pairs.filter((pair) => "verdict" in pair).map((pair) => [comparedPair(pair), pair.verdict]);
  verdicts = new Map([...inForce, ...edited]);
  rows = withStretches();
  current = Math.max(Math.min(current, rows.length - 1), 0);
  byId("rows").replaceChildren(...rows.map(drawRow));
  const judged = edits.pairs.filter((pair) => pair.verdict || typeof pair.links === "string").length;
  const takenBack = edits.pairs.length - judged;
  byId("status").textContent = `${judged} pairs judged or linked, ${takenBack} taken back, ${edits.beads.length} stretches cut anew`;
  search();
}

const listed = () => [...byId("rows").children, ...document.querySelectorAll("#documents tbody tr")];

function search() {
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const wanted = plain(byId("search").value.trim());
  listed().forEach((line, k) => (line.hidden = !plain(rows[k] ? `${rows[k].source}\n${rows[k].target}` : line.cells[0].textContent).includes(wanted)));
}

function go(k) {
  [current, cursor] = [k, null];
  draw();
  byId("rows").children[k].scrollIntoView({ block: "nearest" });
}

function step(way, isWanted) {
  const shown = listed();
  const order = rows.map((_, k) => (current + way * (k + 1) + 2 * rows.length) % rows.length);
  const found = order.find((k) => !shown[k].hidden && isWanted(rows[k]));
  if (found !== undefined) go(found);
}

function arrow(down, across) {
  if (!cursor) return down && step(down, () => true);
  cursor = cursor.map((at, k) => Math.min(Math.max(at + [down, across][k], 0), rows[current].tokens[k].length - 1));
  draw();
}

const nextDoubtful = () => step(1, (row) => row.mark && !row.stretch && !verdictOf(row));

function undo() {
  if (!undoings.length) return;
  const { beads, notes } = undoings.pop();
  edits.beads = beads;
  for (const [row, key, value] of notes) note(row, key, value);
  save();
}

function download() {
  const file = JSON.stringify({ format: "alignlib corrections", ...edits }, null, 1);
  element("a", { href: URL.createObjectURL(new Blob([file], { type: "application/json" })), download: "corrections.json" }).click();
}

async function load({ target }) {
  try {
    const given = JSON.parse(await target.files[0].text());
    if (given.format !== "alignlib corrections") throw new Error("it is no file of corrections");
    if (given.version > VERSION) throw new Error("it is from a later alignlib");
    const { pairs, beads } = upgraded(given);
    const whole = (row) => ({ parts: SIDES.map((side) => (row[side] ? [`${row[side]} `] : [])), directions: ["auto", "auto"], ...row });
    const known = new Set(edits.beads.map((stretch) => JSON.stringify(stretch)));
    const add = (set) => {
      for (const pair of pairs) {
        for (const key of ["verdict", "links"]) if (key in pair) set(pair, key, pair[key]);
      }
      edits.beads.push(...beads.filter((stretch) => !known.has(JSON.stringify(stretch))).map((stretch) => stretch.map(whole)));
    };
    change(add, { isLoad: true });
  } catch (error) {
    byId("status").textContent = `Not loaded: ${error.message}`;
  }
}

const KEYS = {
  ArrowUp: () => arrow(-1, 0),
  ArrowDown: () => arrow(1, 0),
  ArrowLeft: () => arrow(0, -1),
  ArrowRight: () => arrow(0, 1),
  " ": () => cursor && toggleLink(...cursor),
  Escape: () => go(current),
  "/": () => byId("search").focus(),
  a: () => judge("accept"),
  r: () => judge("reject"),
  j: join,
  s: () => split(false),
  S: () => split(true),
  w: toggleGrid,
  n: nextDoubtful,
  u: undo,
};

document.addEventListener("keydown", (event) => {
  if (event.target === byId("search")) return ["Escape", "Enter"].includes(event.key) && event.target.blur();
  const isTaken = event.ctrlKey || event.metaKey || event.altKey || (event.key === " " && !cursor);
  if (isTaken || !rows.length || !Object.hasOwn(KEYS, event.key)) return;
  event.preventDefault();
  KEYS[event.key]();
});
for (const name of ["storage", "pageshow"]) {
  // Another page may have made edits.
  window.addEventListener(name, () => {
    edits = stored();
    draw();
  });
}
byId("search").oninput = search;
byId("download").onclick = download;
byId("load").onchange = load;
if (data.rows.length) [byId("next").onclick, byId("undo").onclick] = [nextDoubtful, undo];
draw();
