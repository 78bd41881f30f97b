// Downloading and loading the corrections file.

const FORMAT = "alignlib corrections";

function download() {
  const stretches = liveStretches();
  const beads = stretches.map((stretch) => stretch.rows);
  const text = JSON.stringify({ format: FORMAT, version: VERSION, pairs: work.pairs, edits: work.edits, beads }, null, 1);
  const href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  element("a", { href, download: "corrections.json" }).click();
  for (const stretch of stretches) stretch.isKept = true;
  save();
}

const isText = (value) => typeof value === "string";
const isAbsent = (value) => value === undefined || value === null;
const hasSides = (entry) => SIDES.every((side) => isText(entry?.[side]));
const isTwo = (list, isSound) => Array.isArray(list) && list.length === 2 && list.every(isSound);

function isSoundPair(entry) {
  if (!hasSides(entry)) return false;
  return [undefined, null, "", "accept", "reject"].includes(entry.verdict) && (isAbsent(entry.links) || isText(entry.links));
}

function isSoundEdit(entry) {
  if (!hasSides(entry)) return false;
  const changes = Object.entries(entry.edited ?? {});
  return entry.edited === null || (changes.length > 0 && changes.every(([side, text]) => SIDES.includes(side) && isText(text)));
}

function isSoundStretch(stretch) {
  const isSoundBead = (bead) => hasSides(bead) && (isAbsent(bead.joined) || isSoundStretch(bead.joined));
  return Array.isArray(stretch) && stretch.every(isSoundBead);
}

// Gives a file's bead without any sentences that are not its text.
function loadedBead(given) {
  const isSideText = (texts, side) => Array.isArray(texts) && texts.every(isText) && unspaced(texts.join("")) === unspaced(given[SIDES[side]]);
  const bead = recorded({ ...given, joined: undefined });
  if (given.joined?.length) bead.joined = loadedRows(given.joined);
  if (!isTwo(bead.parts, isSideText)) delete bead.parts;
  if (!isTwo(bead.directions, isText)) delete bead.directions;
  return Object.fromEntries(Object.entries(bead).filter(([, value]) => !isAbsent(value)));
}

const loadedRows = (stretch) => stretch.filter((bead) => lengthOf([bead])).map(loadedBead);

// Checks all of a file before any of it is used.
function parsedFile(text) {
  const given = JSON.parse(text);
  if (given?.format !== FORMAT) throw new Error("it is no file of corrections");
  if (given.version > VERSION) throw new Error("it is from a later alignlib");
  for (const [name, isSound] of Object.entries({ pairs: isSoundPair, edits: isSoundEdit, beads: isSoundStretch })) {
    const entries = given[name] ?? [];
    if (!Array.isArray(entries)) throw new Error(`"${name}" is no list`);
    const faulty = entries.findIndex((entry) => !isSound(entry));
    if (faulty >= 0) throw new Error(`entry ${faulty + 1} of "${name}" is damaged`);
  }
  const stretches = (given.beads ?? []).map(loadedRows).filter((stretch) => stretch.length);
  return { pairs: upgradedPairs(given), edits: given.edits ?? [], stretches };
}

function addFile(step, { pairs, edits, stretches }) {
  for (const pair of pairs) {
    if ("verdict" in pair && pair.verdict !== "") addNote(step, pair, "verdict", pair.verdict);
    if ("links" in pair) addNote(step, pair, "links", pair.links);
  }
  for (const edit of edits) addNote(step, edit, "edited", edit.edited);
  const keyOf = (stretchRows) => stretchRows.map(exactKey).join();
  const known = new Map(work.stretches.map((stretch) => [keyOf(stretch.rows), stretch]));
  for (const stretchRows of stretches) {
    const same = known.get(keyOf(stretchRows));
    if (same) same.isKept = true;
    else step.loadedIds.push(addStretch(stretchRows, true));
  }
}

async function load({ target: input }) {
  const [file] = input.files;
  if (!file) return;
  try {
    const given = parsedFile(await file.text());
    doStep({ name: `loading ${file.name}`, loadedIds: [] }, (step) => addFile(step, given));
    save();
  } catch (error) {
    say(`${file.name} is not loaded: ${error.message}`);
  }
  input.value = ""; // so that the same file can be chosen again
}
