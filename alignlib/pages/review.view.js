// Drawing the rows, and moving among them.

// What is open on the current row: the grid of links, the editor or the cutter. A tool has `draw`,
// `keys` and perhaps `finish`. With `replacesText`, it stands where the row's two sides would.
let tool = null;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function say(message) {
  byId("message").textContent = message;
}

function save(message = "") {
  const isStored = storeWork();
  draw();
  say(isStored ? message : "This browser cannot keep your edits: download them before you leave.");
}

function button(name, key, action) {
  const onclick = (event) => {
    event.stopPropagation();
    action();
  };
  const shownKey = key ? [" ", element("kbd", { ariaHidden: "true" }, key)] : [];
  return element("button", { onclick }, name, ...shownKey);
}

function actions(row) {
  const counts = piecesOf(row).map((pieces) => pieces.length);
  const total = counts[0] + counts[1];
  const next = rows[current + 1];
  const canPass = canCut(row) && canCut(next);
  const offered = [
    [isPair(row), "Accept", "a"],
    [isPair(row), "Reject", "r"],
    [!row.fixed, "Edit", "e"],
    [isEdited(row), "Take back the edit", "E"],
    [canPass, "Join with the next", "j"],
    [canCut(row) && row.bead.joined, "Take back the join", "J"],
    [canCut(row) && total > 1, "Split", "s"],
    [canCut(row) && total > 2 && counts.includes(1), "Split the other way", "S"],
    [canCut(row), "Cut inside", "c"],
    [canPass && row.source, "Move source down", "m"],
    [canPass && row.target, "Move target down", "M"],
    [canPass && next.source, "Pull source up", "p"],
    [canPass && next.target, "Pull target up", "P"],
    [row.tokens, "Word links", "w"],
    [hasCorrectedLinks(row), "Take back the links", "W"],
  ];
  const buttons = offered.filter(([isOffered]) => isOffered).map(([, name, key]) => button(name, key, KEYS[key]));
  return element("div", { className: "actions tools" }, ...buttons);
}

// The run has told the direction of its own text. The browser tells that of a side which was typed.
const directionOf = (row, side) => (row.bead[SIDES[side]] ? row.bead.directions[side] : "auto");

function drawSides(row) {
  return piecesOf(row).map((pieces, side) => {
    const sentences = pieces.map(({ shown }) => element("span", { className: "sentence" }, shown));
    const drawn = element("div", { dir: directionOf(row, side) }, ...sentences);
    const asRead = row.bead[SIDES[side]];
    if (row[SIDES[side]] !== asRead) Object.assign(drawn, { className: "edited", title: `Before the edit: ${asRead}` });
    return drawn;
  });
}

function drawRow(row, number) {
  const isCurrent = number === current;
  const drawn = element("div", { className: `row ${row.mark} ${isCurrent ? "current" : ""}`, tabIndex: -1 });
  if (isCurrent && tool?.replacesText) {
    drawn.append(...tool.draw());
    return drawn;
  }
  const about = [isEdited(row) && "edited", row.about].filter(Boolean).join(", ");
  drawn.append(...drawSides(row), element("div", { className: "about" }, about));
  if (isCurrent) drawn.append(actions(row), ...(tool?.draw() ?? []));
  else drawn.onclick = () => go(number);
  return drawn;
}

function summary() {
  const judged = work.pairs.filter((pair) => pair.verdict || typeof pair.links === "string").length;
  const edited = work.edits.filter((entry) => entry.edited).length;
  const takenBack = work.pairs.length + work.edits.length - judged - edited;
  return `${judged} pairs judged or linked, ${edited} edited, ${takenBack} taken back, ${liveStretches().length} stretches cut anew`;
}

function draw() {
  updateRows();
  byId("rows").replaceChildren(...rows.map(drawRow));
  byId("status").textContent = summary();
  byId("undo").disabled = !work.done.length;
  byId("redo").disabled = !work.undone.length;
  search();
}

function search() {
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const wanted = plain(byId("search").value.trim());
  const filter = (line, text) => (line.hidden = Boolean(wanted) && !plain(text).includes(wanted));
  rows.forEach((row, number) => filter(byId("rows").children[number], `${row.source}\n${row.target}`));
  for (const line of document.querySelectorAll("#documents tbody tr")) filter(line, line.cells[0].textContent);
}

// Closes the tool. What has been typed into it is saved.
function finishTool() {
  const open = tool;
  tool = null;
  open?.finish?.();
}

function openTool(opened) {
  tool = opened;
  document.activeElement.blur(); // or Enter would press the button that was last clicked
  draw();
}

function go(number) {
  finishTool();
  current = number;
  draw();
  byId("rows").children[current]?.scrollIntoView({ block: "nearest" });
}

// Goes to the nearest wanted row that the search shows, round the page's end. Tells whether there is one.
function goToNext(way, isWanted = () => true) {
  const lines = byId("rows").children;
  const order = rows.map((_, distance) => (current + way * (distance + 1) + 2 * rows.length) % rows.length);
  const found = order.find((number) => !lines[number].hidden && isWanted(rows[number]));
  if (found !== undefined) go(found);
  return found !== undefined;
}
