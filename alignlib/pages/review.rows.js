// The page's rows as the reviewer's work makes them: cut anew first, then edited, then judged.
//
// A bead is a row in the words of the documents. A shown row has its `bead`, and its wording as
// `source` and `target`.

const runBeads = new Map(data.rows.map((bead) => [exactKey(bead), bead]));
let rows = [];
let notes = {}; // the current ones of each kind
let current = 0;

const isPair = (row) => Boolean(row.source && row.target && !row.fixed);
const verdictOf = (row) => notes.verdict.get(comparedKey(row));
const wordingOf = (bead) => ({ ...pairOf(bead), ...notes.edited.get(comparedKey(bead)) });
const isEdited = (row) => exactKey(row) !== exactKey(row.bead);
const awaitsVerdict = (row) => Boolean(row.bead.isCut) && isPair(row) && !verdictOf(row);

function updateRows() {
  notes = Object.fromEntries(Object.keys(NOTE_KINDS).map((kind) => [kind, currentNotes(kind)]));
  rows = laidBeads().map(shownRow);
  current = Math.max(Math.min(current, rows.length - 1), 0);
}

// Lays each stretch over the run's rows, wherever whole rows have its text.
function laidBeads() {
  const withText = (laid) => ({ ...laid, texts: SIDES.map((side) => unspaced(laid.bead[side])) });
  const laid = data.rows.map((bead) => withText({ bead }));
  for (const stretch of data.joinable ? liveStretches() : []) {
    const wanted = SIDES.map((side) => unspacedSide(stretch.rows, side));
    for (let first = 0; first < laid.length; first++) {
      const stop = endOfText(laid, first, wanted);
      if (!stop) continue;
      const beads = stretch.rows.map((bead, place) => withText({ bead: completed(bead), stretch, place }));
      laid.splice(first, stop - first, ...beads);
      first += beads.length - 1;
    }
  }
  return laid;
}

// Gives the end of the rows from `first` on that have just the wanted text, or 0 if none have.
function endOfText(laid, first, wanted) {
  const matched = [0, 0];
  for (let number = first; number < laid.length; number++) {
    for (const [side, text] of laid[number].texts.entries()) {
      if (!wanted[side].startsWith(text, matched[side])) return 0;
      matched[side] += text.length;
    }
    if (matched.every((length, side) => length === wanted[side].length)) return number + 1;
  }
  return 0;
}

// Adds to a stretch's bead what the run knows of that text, and what a file may have left out.
function completed(bead) {
  const parts = SIDES.map((side) => (bead[side] ? [withSpaceAfter(bead[side])] : []));
  const defaults = { parts, sentences: parts.map((side) => side.length), directions: ["auto", "auto"] };
  const whole = { ...defaults, ...runBeads.get(exactKey(bead)), ...bead };
  return { ...whole, joined: whole.joined?.map(completed) };
}

// Gives what a stretch records of a bead.
function recorded({ source, target, sentences, confidence, joined, parts, directions, isCut }) {
  return { source, target, sentences, confidence, joined: joined?.map(recorded), parts, directions, isCut };
}

function shownRow({ bead, stretch, place }) {
  const row = { ...wordingOf(bead), bead, stretch, place, fixed: bead.fixed };
  // The run's mark, figures and tokens hold only for the wording that it has.
  const isAsInRun = "mark" in bead && exactKey(row) === exactKey({ ...pairOf(bead), ...bead.edited });
  if (isAsInRun) Object.assign(row, { tokens: bead.tokens, links: bead.links });
  return { ...row, ...judgement(row, isAsInRun) };
}

// Gives the mark that colours the row, and the words beside it.
function judgement(row, isAsInRun) {
  const verdict = verdictOf(row);
  if (verdict) return { mark: `${verdict}ed`, about: `${verdict}ed by you` };
  if (awaitsVerdict(row)) return { mark: "doubtful", about: "cut by you, not yet accepted" };
  if (isAsInRun) {
    const { mark, about } = row.bead;
    return { mark, about: row.bead.inForce?.verdict ? "verdict taken back" : about };
  }
  return isPair(row) ? { mark: "", about: "not yet scored" } : { mark: "unaligned", about: "unaligned" };
}

// Makes one step of the history on the current row, and shows the result.
function change(name, fill) {
  const text = rows[current].source || rows[current].target;
  const start = [...text].slice(0, 40).join("");
  doStep({ name: `${name} at “${start}${start === text ? "" : "…"}”` }, fill);
  save();
}

// Notes that the bead is to read as `wording`, unless it does already.
function addWording(step, bead, wording) {
  if (exactKey(wordingOf(bead)) === exactKey(wording)) return;
  const changedSides = SIDES.filter((side) => wording[side] !== bead[side]);
  const edited = Object.fromEntries(changedSides.map((side) => [side, wording[side]]));
  addNote(step, bead, "edited", changedSides.length ? edited : null);
}

function judge(verdict) {
  const row = rows[current];
  if (!isPair(row)) return;
  const isTakenBack = verdictOf(row) === verdict;
  change("a verdict", (step) => addNote(step, row, "verdict", isTakenBack ? null : verdict));
}
