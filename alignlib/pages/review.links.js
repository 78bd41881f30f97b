// The grid in which the reviewer sets a pair's word links.

const correctedLinks = (row) => notes.links.get(exactKey(row));
const hasCorrectedLinks = (row) => typeof correctedLinks(row) === "string";
const linksOf = (row) => new Set((correctedLinks(row) ?? row.links).split(" ").filter(Boolean));

function takeBackLinks() {
  const row = rows[current];
  if (hasCorrectedLinks(row)) change("taking back links", (step) => addNote(step, row, "links", null));
}

function toggleGrid() {
  const isWanted = !tool && rows[current].tokens;
  openTool(isWanted ? linkGrid() : null);
}

function linkGrid() {
  let cursor = [0, 0];

  function toggleLink(cell) {
    const row = rows[current];
    const links = linksOf(row);
    const link = cell.join("-");
    cursor = cell;
    if (!links.delete(link)) links.add(link);
    change("a word link", (step) => addNote(step, row, "links", [...links].join(" ")));
  }

  function moveCursor(side, way) {
    const last = rows[current].tokens[side].length - 1;
    cursor[side] = Math.min(Math.max(cursor[side] + way, 0), last);
    draw();
  }

  function drawGrid() {
    const row = rows[current];
    if (!row.tokens) return [];
    const [sourceWords, targetWords] = row.tokens;
    const links = linksOf(row);
    const head = (word) => element("th", {}, element("bdi", {}, word));
    const cell = (i, j) => {
      const drawn = element("td", { title: `${sourceWords[i]} – ${targetWords[j]}`, onclick: () => toggleLink([i, j]) });
      drawn.classList.toggle("on", links.has(`${i}-${j}`));
      drawn.classList.toggle("here", cursor[0] === i && cursor[1] === j);
      return drawn;
    };
    const body = sourceWords.map((word, i) => element("tr", {}, head(word), ...targetWords.map((_, j) => cell(i, j))));
    const top = element("thead", {}, element("tr", {}, element("th"), ...targetWords.map(head)));
    return [element("div", { className: "links" }, element("table", {}, top, element("tbody", {}, ...body)))];
  }

  const keys = {
    ArrowUp: () => moveCursor(0, -1),
    ArrowDown: () => moveCursor(0, 1),
    ArrowLeft: () => moveCursor(1, -1),
    ArrowRight: () => moveCursor(1, 1),
    " ": () => toggleLink(cursor),
  };
  return { draw: drawGrid, keys };
}
