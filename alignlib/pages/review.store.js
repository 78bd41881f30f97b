// The reviewer's work and its history. The browser keeps them for all pages of a run together.
//
// `pairs` and `edits` are the lists of the corrections file. An entry's `verdict`, `links` or `edited`
// is a note. A null takes back what an earlier file said, and an absent key says nothing.
// `stretches` are the file's `beads`, each as {id, rows, isKept}.
// `done` and `undone` are steps, each as {name, notes} with perhaps a `cut` or `loadedIds`.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const STORE = `alignlib review ${data.run}`;
const VERSION = 3; // of the corrections file
const MOST_STEPS = 500;
const NOTE_KINDS = {
  verdict: { list: "pairs", keyOf: comparedKey },
  links: { list: "pairs", keyOf: exactKey },
  edited: { list: "edits", keyOf: comparedKey },
};
const inForce = notesInForce();
let work = storedWork() ?? emptyWork();

function emptyWork() {
  return { version: VERSION, pairs: [], edits: [], stretches: [], lastId: 0, done: [], undone: [] };
}

// Gives null if the browser keeps nothing. Earlier releases kept just the corrections file.
function storedWork() {
  try {
    const stored = JSON.parse(localStorage.getItem(STORE));
    if (!stored || stored.version === VERSION) return stored;
    const stretches = stored.beads.map((rows, number) => ({ id: number + 1, rows, isKept: true }));
    return { ...emptyWork(), pairs: upgradedPairs(stored), stretches, lastId: stretches.length };
  } catch {
    return null;
  }
}

// Before version 2, a null said nothing.
function upgradedPairs({ version = 1, pairs = [] }) {
  const withoutNulls = (pair) => Object.fromEntries(Object.entries(pair).filter(([, value]) => value !== null));
  return version < 2 ? pairs.map(withoutNulls) : pairs;
}

// Tells whether the browser has kept the work. Where room is short, the oldest history goes first.
function storeWork() {
  for (;;) {
    try {
      localStorage.setItem(STORE, JSON.stringify(work));
      return true;
    } catch (error) {
      if (error.name !== "QuotaExceededError" || work.done.length < 2) return false;
      forgetSteps(Math.floor(work.done.length / 2));
    }
  }
}

// Gives for each kind of note what the run's corrections say of this page's rows.
function notesInForce() {
  const notes = { verdict: new Map(), links: new Map(), edited: new Map() };
  const add = (pair, said = {}) => {
    for (const [kind, value] of Object.entries(said)) notes[kind].set(NOTE_KINDS[kind].keyOf(pair), value);
  };
  for (const row of data.rows.flatMap((each) => [each, ...(each.joined ?? [])])) {
    add({ ...pairOf(row), ...row.edited }, row.inForce);
    if (row.edited) add(row, { ...row.inForceAsRead, edited: row.edited });
  }
  return notes;
}

// Gives the notes of one kind by their keys: those in force, and the reviewer's over them.
function currentNotes(kind) {
  const { list, keyOf } = NOTE_KINDS[kind];
  const own = work[list].filter((entry) => kind in entry).map((entry) => [keyOf(entry), entry[kind]]);
  return new Map([...inForce[kind], ...own]);
}

function entriesOn(pair, kind) {
  const { list, keyOf } = NOTE_KINDS[kind];
  const key = keyOf(pair);
  return work[list].filter((entry) => kind in entry && keyOf(entry) === key);
}

// A value of undefined leaves the note out.
function writeNote(pair, kind, value) {
  const { list } = NOTE_KINDS[kind];
  for (const entry of entriesOn(pair, kind)) delete entry[kind];
  if (value !== undefined) {
    const entry = work[list].find(({ source, target }) => source === pair.source && target === pair.target);
    if (entry) entry[kind] = value;
    else work[list].push({ ...pairOf(pair), [kind]: value });
  }
  work[list] = work[list].filter((entry) => Object.keys(NOTE_KINDS).some((each) => each in entry));
}

// A note may have been downloaded and applied, so undoing it states what was in force.
// Undoing a load states nothing.
function addNote(step, pair, kind, after) {
  let before = entriesOn(pair, kind).at(-1)?.[kind];
  if (before === undefined && !step.loadedIds) before = inForce[kind].get(NOTE_KINDS[kind].keyOf(pair)) ?? null;
  step.notes.push({ pair: pairOf(pair), kind, before, after });
  writeNote(pair, kind, after);
}

// A stretch counts while a step that is done has cut it. Once it has been in a file it `isKept`: a run
// may have applied it, so after an undo it has to go on saying how the rows were before.
function liveStretches() {
  const cutIds = new Set(work.done.map((step) => step.cut?.id));
  return work.stretches.filter((stretch) => stretch.isKept || cutIds.has(stretch.id));
}

const stretchWithId = (id) => work.stretches.find((stretch) => stretch.id === id);

function addStretch(rows, isKept) {
  work.lastId++;
  work.stretches.push({ id: work.lastId, rows, isKept });
  return work.lastId;
}

// A place in a stretch is the number of characters before it, spaces aside, which no cut changes.
const lengthOf = (someRows) => unspacedSide(someRows, "source").length + unspacedSide(someRows, "target").length;

function replaceRows({ id, offset }, oldRows, newRows) {
  const stretchRows = stretchWithId(id).rows;
  let first = 0;
  for (let passed = 0; passed < offset; first++) passed += lengthOf([stretchRows[first]]);
  stretchRows.splice(first, oldRows.length, ...newRows);
}

// Puts one stretch with these rows in place of the `parts`, each of which is {stretch, offset}.
function mergeStretches(rows, parts) {
  const isPartLoaded = (step) => parts.some(({ stretch }) => step.loadedIds?.includes(stretch.id));
  // Undoing a load removes whole stretches, which would now take another's rows with them.
  if (parts.length > 1) forgetSteps(work.done.findLastIndex(isPartLoaded) + 1);
  const id = addStretch(rows, parts.some(({ stretch }) => stretch.isKept));
  for (const { stretch, offset } of parts) {
    work.stretches = work.stretches.filter((other) => other !== stretch);
    for (const step of work.done) {
      if (step.cut?.id === stretch.id) Object.assign(step.cut, { id, offset: step.cut.offset + offset });
      if (step.loadedIds?.includes(stretch.id)) step.loadedIds.push(id);
    }
  }
  return id;
}

// The oldest steps stay done, and can no longer be undone.
function forgetSteps(count) {
  for (const { cut } of work.done.splice(0, Math.max(count, 0))) {
    if (cut) stretchWithId(cut.id).isKept = true;
  }
}

// `fill` is given the new step, and makes its changes.
function doStep(description, fill) {
  const step = { ...description, notes: [] };
  work.undone = [];
  work.stretches = liveStretches();
  fill(step);
  work.done.push(step);
  forgetSteps(work.done.length - MOST_STEPS);
}

function setLoaded(step, isKept) {
  for (const stretch of work.stretches) {
    if (step.loadedIds?.includes(stretch.id)) stretch.isKept = isKept;
  }
}

// Gives the step that it has undone, if there was one.
function undoStep() {
  const step = work.done.pop();
  if (!step) return null;
  for (const { pair, kind, before } of [...step.notes].reverse()) writeNote(pair, kind, before);
  if (step.cut) replaceRows(step.cut, step.cut.after, step.cut.before);
  setLoaded(step, false);
  work.undone.push(step);
  return step;
}

// Gives the step that it has done again, if there was one.
function redoStep() {
  const step = work.undone.pop();
  if (!step) return null;
  for (const { pair, kind, after } of step.notes) writeNote(pair, kind, after);
  if (step.cut) replaceRows(step.cut, step.cut.before, step.cut.after);
  setLoaded(step, true);
  work.done.push(step);
  return step;
}
