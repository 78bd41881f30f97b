// The keys and the buttons of a review page. pages/templates.py lists the files that come before this one.

function nextDoubtful() {
  const isDoubtful = (row) => row.mark && !verdictOf(row) && !isCopy(row);
  if (!goToNext(1, isDoubtful)) say("No doubtful row is left on this page.");
}

// A tool belongs to one row, so it closes if `changeWork` puts another row in that place.
function keepingToolIfSameRow(changeWork) {
  const currentKey = () => rows[current] && exactKey(rows[current]);
  const before = currentKey();
  const result = changeWork();
  updateRows();
  if (currentKey() !== before) finishTool();
  return result;
}

// `takeStep` undoes or redoes one. All pages share the history, so the step may be out of sight.
function travel(takeStep, verb) {
  const step = keepingToolIfSameRow(takeStep);
  if (step) save(`${verb}: ${step.name}`);
}

const undo = () => travel(undoStep, "Undone");
const redo = () => travel(redoStep, "Redone");

const KEYS = {
  ArrowUp: () => goToNext(-1),
  ArrowDown: () => goToNext(1),
  Escape: () => go(current),
  "/": () => byId("search").focus(),
  a: () => judge("accept"),
  r: () => judge("reject"),
  e: openEditor,
  E: takeBackEdit,
  j: join,
  J: takeBackJoin,
  s: () => split(false),
  S: () => split(true),
  c: openCutter,
  m: () => move(0, true),
  M: () => move(1, true),
  p: () => move(0, false),
  P: () => move(1, false),
  w: toggleGrid,
  W: takeBackLinks,
  n: nextDoubtful,
  u: undo,
  U: redo,
};

// Gives what a key does just now. While text is typed or cut, the page's own keys rest.
function actionOf(event) {
  const { key, target } = event;
  const among = (keys) => (Object.hasOwn(keys, key) ? keys[key] : null);
  if (event.isComposing || event.altKey) return null;
  if (target === byId("search")) return among({ Escape: () => target.blur(), Enter: () => target.blur() });
  if (key === "Enter" && (event.shiftKey || target.closest("button, a"))) return null;
  if (tool?.replacesText) return among(tool.keys);
  if (event.ctrlKey || event.metaKey) return among({ z: event.shiftKey ? redo : undo, Z: redo, y: redo });
  if (!rows.length) return among({ u: undo, U: redo });
  return among({ ...KEYS, ...(rows[current].tokens && tool?.keys) });
}

document.addEventListener("keydown", (event) => {
  const action = actionOf(event);
  if (!action) return;
  event.preventDefault();
  say("");
  action();
});

// Another page may have made edits.
function takeUpStoredWork() {
  keepingToolIfSameRow(() => (work = storedWork() ?? work));
  draw();
}

// The header's controls first save what has been typed.
function afterTool(action) {
  return (event) => {
    if (tool?.replacesText) go(current);
    action(event);
  };
}

window.addEventListener("storage", takeUpStoredWork);
window.addEventListener("pageshow", ({ persisted }) => persisted && takeUpStoredWork());
window.addEventListener("pagehide", finishTool);
byId("search").oninput = search;
byId("download").onclick = afterTool(download);
byId("load").onchange = afterTool(load);
byId("undo").onclick = afterTool(undo);
byId("redo").onclick = afterTool(redo);
if (data.rows.length) byId("next").onclick = afterTool(nextDoubtful);
draw();
