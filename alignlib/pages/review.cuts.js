// Joining rows, splitting them, and moving sentences between them.
//
// Each of these deals out pieces. A piece is a sentence or a part of one, as {read, shown}: its text
// in the document and as edited, both with the space after them. A draft is a row to be, as {bead, wording}.

const textOf = (pieces, version) => trimmed(pieces.map((piece) => piece[version]).join(""));
const canCut = (row) => Boolean(data.joinable && row && !row.fixed);

// Gives the pieces of each side of a shown row.
function piecesOf(row) {
  return SIDES.map((side, number) => {
    const read = (row.bead.joined ?? [row.bead]).flatMap((bead) => bead.parts[number]);
    if (row[side] === row.bead[side]) return read.map((text) => ({ read: text, shown: text }));
    const shown = slicedLike(read, withSpaceAfter(row[side]));
    return withoutBlanks(shown.map((text, place) => ({ read: read[place] ?? "", shown: text })));
  });
}

// A sentence that an edit has deleted goes along with its neighbour.
function withoutBlanks(pieces) {
  const visible = [];
  for (const piece of pieces) {
    const last = visible.at(-1);
    if (last && (isBlank(piece.shown) || isBlank(last.shown))) {
      last.read += piece.read;
      last.shown += piece.shown;
    } else {
      visible.push({ ...piece });
    }
  }
  return visible;
}

// `sides` has the pieces of each side. `from` are the shown rows that they come from.
function drafted(sides, from, traits) {
  const parts = sides.map((pieces) => pieces.map((piece) => piece.read).filter(Boolean));
  const directions = SIDES.map((side, number) => from.find((row) => row[side])?.bead.directions[number] ?? "auto");
  const inVersion = (version) => ({ source: textOf(sides[0], version), target: textOf(sides[1], version) });
  const bead = { ...inVersion("read"), sentences: parts.map((side) => side.length), parts, directions, ...traits };
  return { bead, wording: inVersion("shown") };
}

// Gives the rows around this one that its stretch has made, unless a later stretch overlaps them.
function stretchAround(number) {
  const { stretch, place } = rows[number];
  if (!stretch) return null;
  const first = number - place;
  const isWhole = stretch.rows.every((_, each) => rows[first + each]?.stretch === stretch && rows[first + each].place === each);
  return isWhole ? { stretch, first, stop: first + stretch.rows.length } : null;
}

// Replaces rows from the current one on. Stretches that they lie in become one, so that it fits the
// run's rows whether or not the run has applied those.
function addCut(step, count, beads) {
  const beadsOf = (first, stop) => rows.slice(first, stop).map((row) => recorded(row.bead));
  const head = stretchAround(current);
  const tail = stretchAround(current + count - 1);
  const first = head?.first ?? current;
  const stop = tail?.stop ?? current + count;
  const touched = head?.stretch === tail?.stretch ? [head] : [head, tail];
  const parts = touched.filter(Boolean).map((part) => ({ stretch: part.stretch, offset: lengthOf(beadsOf(first, part.first)) }));
  step.cut = {
    id: mergeStretches(beadsOf(first, stop), parts),
    offset: lengthOf(beadsOf(first, current)),
    before: beadsOf(current, current + count),
    after: beads.map(recorded),
  };
  replaceRows(step.cut, step.cut.before, step.cut.after);
}

// Puts the drafts in place of `count` rows. `addNotes` may add to the same step.
function recut(name, count, drafts, addNotes = () => {}) {
  const filled = drafts.filter(({ bead, wording }) => lengthOf([bead, wording]));
  if (filled.some(({ bead }) => !lengthOf([bead]))) {
    return say("A row cannot be made of typed text alone. Leave it some of the document's words.");
  }
  const hasEdits = rows.slice(current, current + count).some(isEdited);
  change(name, (step) => {
    addCut(step, count, filled.map(({ bead }) => bead));
    for (const { bead, wording } of hasEdits ? filled : []) addWording(step, bead, wording);
    addNotes(step);
  });
}

// Gives the current row and the next, or says why sentences cannot pass between them.
function withNextRow() {
  const two = rows.slice(current, current + 2);
  if (two.length === 2 && two.every(canCut)) return two;
  if (data.joinable) say(two.length === 2 ? "A row that is too long to show cannot be changed." : "This is the page's last row.");
  return null;
}

function join() {
  const two = withNextRow();
  if (!two) return;
  const [upper, lower] = two.map(piecesOf);
  const sides = upper.map((pieces, side) => [...pieces, ...lower[side]]);
  const draft = drafted(sides, two, { joined: two.flatMap(({ bead }) => bead.joined ?? [bead]) });
  recut("a join", 2, [draft], (step) => {
    if (isPair(draft.wording)) addNote(step, draft.wording, "verdict", "accept");
  });
}

// Brings back the rows that were joined, with any edits that were made since.
function takeBackJoin() {
  const row = rows[current];
  if (!canCut(row) || !row.bead.joined) return;
  const earlier = row.bead.joined.map(wordingOf);
  const [sources, targets] = SIDES.map((side) => {
    const texts = earlier.map((wording) => wording[side]);
    const isUnchanged = unspaced(texts.join("")) === unspaced(row[side]);
    return isUnchanged ? texts : slicedLike(texts.map(withSpaceAfter), row[side]).map(trimmed);
  });
  change("taking back a join", (step) => {
    addCut(step, 1, row.bead.joined);
    row.bead.joined.forEach((bead, place) => addWording(step, bead, { source: sources[place], target: targets[place] }));
    if (verdictOf(row) === "accept") addNote(step, row, "verdict", null);
  });
}

// Gives the aligner's confidence in a bead. For a joined one, that is the least in those that it joins.
function confidenceOf(bead) {
  return Math.min(...(bead.joined ?? [bead]).map(({ confidence }) => confidence ?? 1));
}

// The first sentences go apart from the rest. A side that has only one gives it to the first part,
// or if `isLate` to the second.
function split(isLate) {
  const row = rows[current];
  const sides = piecesOf(row);
  if (!canCut(row) || sides.flat().length < 2) return;
  let counts = sides.map((pieces) => (pieces.length > 1 || !isLate ? 1 : 0));
  if (sides.every((pieces) => pieces.length === 1)) counts = [1, 0];
  const upper = sides.map((pieces, side) => pieces.slice(0, counts[side]));
  const lower = sides.map((pieces, side) => pieces.slice(counts[side]));
  const traits = { isCut: true, confidence: confidenceOf(row.bead) };
  recut("a split", 1, [drafted(upper, [row], traits), drafted(lower, [row], traits)]);
}

// Parts one side's pieces at an offset in their shown text.
function partedAt(pieces, offset) {
  const upper = [];
  const lower = [];
  let start = 0;
  for (const piece of pieces) {
    const shown = [piece.shown.slice(0, Math.max(offset - start, 0)), piece.shown.slice(Math.max(offset - start, 0))];
    start += piece.shown.length;
    if (isBlank(shown[1])) upper.push(piece);
    else if (isBlank(shown[0])) lower.push(piece);
    else {
      const read = slicedLike(shown, piece.read);
      upper.push({ read: read[0], shown: shown[0] });
      lower.push({ read: read[1], shown: shown[1] });
    }
  }
  return { upper, lower };
}

// Makes two rows of the current one, at an offset in the shown text of each side's pieces.
function cutAt(offsets) {
  const row = rows[current];
  const parted = piecesOf(row).map((pieces, side) => partedAt(pieces, offsets[side]));
  const halves = ["upper", "lower"].map((half) => parted.map((side) => side[half]));
  if (halves.some((sides) => !sides.flat().length)) return say("Nothing was cut, as one part would be empty.");
  recut("a cut", 1, halves.map((sides) => drafted(sides, [row], { isCut: true })));
}

// Moves a side's last sentence to the next row, or unless `isDown` takes that row's first.
function move(side, isDown) {
  const two = withNextRow();
  if (!two) return;
  const [upper, lower] = two.map(piecesOf);
  const giver = isDown ? upper[side] : lower[side];
  if (!giver.length) return say(`There is no ${SIDES[side]} sentence to move.`);
  if (isDown) lower[side].unshift(giver.pop());
  else upper[side].push(giver.shift());
  // The reviewer is mending the upper row. The lower one is no surer than it was.
  const lowerTraits = { isCut: true, confidence: confidenceOf(two[1].bead) };
  recut("a move", 2, [drafted(upper, two, { isCut: true }), drafted(lower, two, lowerTraits)]);
}
