// The tool with which the reviewer chooses where to cut each side of a row.

// Gives the offsets at which a text can be cut: before each word or mark, and at its end.
const cuttingOffsets = (text) => [...wordsOf(text).map(({ start }) => start), text.length];

// Proposes a place: of those after punctuation, or else of all, the nearest to the middle.
function likelyPlace(text, offsets) {
  const inner = [...offsets.keys()].slice(1, -1);
  const afterPunctuation = inner.filter((place) => /\p{Terminal_Punctuation}\s*$/u.test(text.slice(offsets[place - 1], offsets[place])));
  const distance = (place) => Math.abs(offsets[place] - text.length / 2);
  const candidates = afterPunctuation.length ? afterPunctuation : inner;
  return candidates.sort((first, second) => distance(first) - distance(second))[0] ?? offsets.length - 1;
}

function openCutter() {
  const row = rows[current];
  if (!canCut(row)) return;
  const texts = piecesOf(row).map((pieces) => pieces.map(({ shown }) => shown).join(""));
  const offsets = texts.map(cuttingOffsets);
  const places = texts.map((text, side) => likelyPlace(text, offsets[side])); // positions in `offsets`
  let activeSide = row.source ? 0 : 1;

  function choose(side, place) {
    activeSide = side;
    places[side] = Math.min(Math.max(place, 0), offsets[side].length - 1);
    draw();
  }

  function drawSide(text, side) {
    const words = offsets[side].map((offset, place) => {
      const word = element("span", { className: "word", onclick: () => choose(side, place) }, text.slice(offset, offsets[side][place + 1]));
      word.classList.toggle("lower", place >= places[side]);
      word.classList.toggle("cut", place === places[side]);
      return word;
    });
    return element("div", { className: side === activeSide ? "cutting active" : "cutting", dir: directionOf(row, side) }, ...words);
  }

  function moveRight(distance) {
    const isRightToLeft = getComputedStyle(document.querySelector(".cutting.active")).direction === "rtl";
    choose(activeSide, places[activeSide] + (isRightToLeft ? -distance : distance));
  }

  function cut() {
    openTool(null);
    cutAt(places.map((place, side) => offsets[side][place]));
  }

  const changeSide = () => choose(1 - activeSide, places[1 - activeSide]);
  const keys = {
    ArrowLeft: () => moveRight(-1),
    ArrowRight: () => moveRight(1),
    ArrowUp: changeSide,
    ArrowDown: changeSide,
    Home: () => choose(activeSide, 0),
    End: () => choose(activeSide, Infinity),
    Enter: cut,
    Escape: () => openTool(null),
  };
  const hint = element("span", { className: "about" }, "On each side, click the word that starts the second row. ← → move the cut, ↑ ↓ change the side.");
  const buttons = element("div", { className: "actions tools" }, button("Cut", "Enter", cut), button("Cancel", "Esc", keys.Escape), hint);
  openTool({ draw: () => [...texts.map(drawSide), buttons], keys, replacesText: true });
}
