// Comparing and trimming text, in the ways that the Python side does.

const SIDES = ["source", "target"];
const SPACES = /[\p{White_Space}\x1c-\x1f]+/gu; // those of Python's `str.split`
const OUTER_SPACES = /^[\p{White_Space}\x1c-\x1f]+|[\p{White_Space}\x1c-\x1f]+$/gu;
const UNSPACED_SCRIPTS = "\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}";
const ENDS_UNSPACED = new RegExp(`[${UNSPACED_SCRIPTS}\\u3000-\\u303f\\uff00-\\uff65]$`, "u");
const WORD = new RegExp(`(?:(?![${UNSPACED_SCRIPTS}])[\\p{L}\\p{N}][\\p{M}\\u200c\\u200d]*)+|\\S\\p{M}*`, "gu");

const unspaced = (text) => text.replace(SPACES, "");
const trimmed = (text) => text.replace(OUTER_SPACES, "");
const isBlank = (text) => !unspaced(text);
const pairOf = (row) => ({ source: row.source, target: row.target });
const exactKey = (pair) => JSON.stringify([pair.source, pair.target]);
const unspacedSide = (someRows, side) => unspaced(someRows.map((row) => row[side]).join(""));

// Gives the text with the space that would stand between it and a further sentence.
function withSpaceAfter(text) {
  return !text || ENDS_UNSPACED.test(text) ? text : `${text} `;
}

// Finds the words and the marks. In a script without spaces, each character counts as a word.
function wordsOf(text) {
  return [...text.matchAll(WORD)].map(({ 0: word, index }) => ({ word, start: index, end: index + word.length }));
}

const comparedKeys = new WeakMap();

// The key is equal for the rows that a memory counts as one pair, like `compared_form` in text/normalize.py.
function comparedKey(pair) {
  const withoutControls = (text) => text.replace(/[\x00-\x08\x0e-\x1b\ufffe\uffff]/g, "");
  const compared = (side) => trimmed(withoutControls(pair[side])).replace(SPACES, " ").normalize("NFC");
  if (!comparedKeys.has(pair)) comparedKeys.set(pair, SIDES.map(compared).join("\t"));
  return comparedKeys.get(pair);
}

// Tells whether both sides have the same letters and digits, as "§" has beside "§".
function isCopy(pair) {
  const bare = (text) => text.normalize("NFKC").toLowerCase().replace(/[^\p{L}\p{N}\p{M}]/gu, "");
  return Boolean(pair.source && pair.target) && bare(pair.source) === bare(pair.target);
}
