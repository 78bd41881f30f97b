// The boxes in which the reviewer edits a row's text.

// An edited pair is accepted, unless it comes from a cut that still awaits its verdict.
function reword(row, wording) {
  if (exactKey(wording) === exactKey(row)) return;
  if (!lengthOf([wording])) return say("Both sides would be empty, so the row is as it was. Reject leaves a pair out.");
  change("an edit", (step) => {
    addWording(step, row.bead, wording);
    if (isPair(wording) && !awaitsVerdict(row)) addNote(step, wording, "verdict", "accept");
  });
}

function takeBackEdit() {
  const row = rows[current];
  if (!isEdited(row)) return;
  change("taking back an edit", (step) => {
    addWording(step, row.bead, pairOf(row.bead));
    if (verdictOf(row) === "accept" && comparedKey(row) !== comparedKey(row.bead)) addNote(step, row, "verdict", null);
  });
}

// A document's sentences have no spaces at their ends, but a corpus's strings may need them.
function typedText(box) {
  const text = box.value.replace(/\p{Surrogate}/gu, "\ufffd");
  return data.joinable || isBlank(text) ? trimmed(text) : text;
}

function openEditor() {
  const row = rows[current];
  if (row.fixed) return say("A row that is too long to show cannot be changed.");
  const boxes = SIDES.map((side, number) => element("textarea", { value: row[side], dir: directionOf(row, number), ariaLabel: side, rows: 3 }));
  // A box rewrites line ends, so only what differs from its first value has been edited.
  const firstValues = boxes.map((box) => box.value);

  function finish() {
    const [source, target] = boxes.map((box, side) => (box.value === firstValues[side] ? row[SIDES[side]] : typedText(box)));
    reword(row, { source, target });
  }

  const keys = { Enter: () => go(current), Escape: () => openTool(null) };
  const buttons = element("div", { className: "actions tools" }, button("Save", "Enter", keys.Enter), button("Cancel", "Esc", keys.Escape));
  openTool({ draw: () => [...boxes, buttons], keys, finish, replacesText: true });
  boxes[row.source ? 1 : 0].focus();
}
