// Finding the place in an edited text that answers to a place in the text as it was read, and the reverse.

// Lists the longest series of words that both texts have, as pairs of their places.
function sharedWords(fromText, toText) {
  const fromWords = wordsOf(fromText);
  const toWords = wordsOf(toText);
  // `longest[i][j]` is the length of that series among the words from i and from j on.
  const longest = Array.from({ length: fromWords.length + 1 }, () => new Uint16Array(toWords.length + 1));
  for (let i = fromWords.length - 1; i >= 0; i--) {
    for (let j = toWords.length - 1; j >= 0; j--) {
      const isShared = fromWords[i].word === toWords[j].word;
      longest[i][j] = isShared ? longest[i + 1][j + 1] + 1 : Math.max(longest[i + 1][j], longest[i][j + 1]);
    }
  }
  const shared = [];
  let [i, j] = [0, 0];
  while (longest[i][j]) {
    if (fromWords[i].word === toWords[j].word) shared.push({ from: fromWords[i++], to: toWords[j++] });
    else if (longest[i + 1][j] >= longest[i][j + 1]) i++;
    else j++;
  }
  return shared;
}

// Chooses where to part some changed words, which replace the texts `before` and `after` a place.
function offsetInChanged(before, after, changed) {
  if (isBlank(before) && !isBlank(after)) return 0;
  if (isBlank(after) && !isBlank(before)) return changed.length;
  const share = isBlank(before) ? 0 : before.length / (before.length + after.length);
  const distance = (offset) => Math.abs(offset - share * changed.length);
  const words = wordsOf(changed);
  const sentenceEnds = words.filter(({ word }) => /\p{Sentence_Terminal}/u.test(word));
  const offsets = sentenceEnds.length ? sentenceEnds.map(({ end }) => end) : [0, ...words.map(({ end }) => end)];
  return offsets.reduce((best, offset) => (distance(offset) < distance(best) ? offset : best));
}

function answeringOffset(fromText, toText, shared, offset) {
  if (isBlank(fromText.slice(0, offset))) return 0;
  if (isBlank(fromText.slice(offset))) return toText.length;
  const around = shared.find(({ from }) => from.start < offset && offset < from.end);
  if (around) return around.to.start + offset - around.from.start;
  const previous = shared.findLast(({ from }) => from.end <= offset);
  const next = shared.find(({ from }) => from.start >= offset);
  const before = fromText.slice(previous?.from.end, offset);
  const after = fromText.slice(offset, next?.from.start);
  const start = previous?.to.end ?? 0;
  return start + offsetInChanged(before, after, toText.slice(start, next?.to.start));
}

// Cuts `text` into slices that answer to those of `model`. Together they are always all of it.
function slicedLike(model, text) {
  const modelText = model.join("");
  if (model.length < 2) return [text];
  if (modelText === text) return model;
  const shared = sharedWords(modelText, text);
  const slices = [];
  let modelEnd = 0;
  let start = 0;
  for (const modelSlice of model.slice(0, -1)) {
    modelEnd += modelSlice.length;
    let end = Math.max(start, answeringOffset(modelText, text, shared, modelEnd));
    while (end < text.length && isBlank(text[end])) end++;
    slices.push(text.slice(start, end));
    start = end;
  }
  return [...slices, text.slice(start)];
}
