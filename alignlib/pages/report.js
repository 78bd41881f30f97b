function setUpCutOff(slider, output) {
  const levels = [...document.querySelectorAll(".level")];
  const sum = (some) => some.reduce((total, level) => total + Number(level.dataset.count), 0);
  const update = () => {
    const cut = Number(slider.value);
    const kept = levels.filter((level) => Number(level.dataset.level) >= cut);
    for (const level of levels) level.classList.toggle("below", !kept.includes(level));
    const value = (cut / levels.length).toFixed(2);
    const share = ((100 * sum(kept)) / sum(levels)).toFixed(1);
    slider.setAttribute("aria-valuetext", value);
    output.textContent = `${output.dataset.flag} ${value} keeps ${sum(kept).toLocaleString("en")} ${output.dataset.what} (${share}%)`;
  };
  slider.addEventListener("input", update);
  update();
}

function setUpGrid(grid) {
  const rows = [...grid.querySelector("tbody").rows];
  const heads = grid.querySelector("thead").rows[0].cells;
  const reading = grid.nextElementSibling;
  const steps = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
  let [i, j] = [0, 1]; // column 0 holds the source words
  const clear = () => {
    for (const cell of grid.querySelectorAll(".lit")) cell.classList.remove("lit", "here");
    reading.replaceChildren();
  };
  const show = () => {
    clear();
    const cell = rows[i].cells[j];
    for (const lit of [...rows[i].cells, heads[j], ...rows.map((row) => row.cells[j])]) lit.classList.add("lit");
    cell.classList.add("here");
    const [source, target] = [rows[i], heads[j]].map((heading) => heading.querySelector("bdi").cloneNode(true));
    reading.append(source, " ↔ ", target, cell.dataset.p ? `: linked, ${cell.dataset.p}` : ": not linked");
    return cell;
  };
  grid.addEventListener("pointerover", (event) => {
    const cell = event.target.closest("tbody td");
    if (!cell) return;
    [i, j] = [cell.parentElement.sectionRowIndex, cell.cellIndex];
    show();
  });
  grid.addEventListener("keydown", (event) => {
    const step = steps[event.key];
    if (!step) return;
    event.preventDefault();
    i = Math.min(Math.max(i + step[0], 0), rows.length - 1);
    j = Math.min(Math.max(j + step[1], 1), heads.length - 1);
    show().scrollIntoView({ block: "nearest", inline: "nearest" });
  });
  grid.addEventListener("focus", show);
  grid.addEventListener("blur", clear);
  grid.addEventListener("pointerleave", clear);
}

function setUpSearch(input, output) {
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const rows = [...document.querySelector(".entries tbody").rows];
  const texts = rows.map((row) => plain(`${row.cells[0].textContent}\t${row.cells[1].textContent}`));
  input.addEventListener("input", () => {
    const wanted = plain(input.value.trim());
    rows.forEach((row, k) => (row.hidden = !texts[k].includes(wanted)));
    output.textContent = `${rows.filter((row) => !row.hidden).length} found`;
  });
}

const byId = (id) => document.getElementById(id);
if (byId("cut")) setUpCutOff(byId("cut"), byId("kept"));
if (byId("search")) setUpSearch(byId("search"), byId("found"));
document.querySelectorAll(".grid").forEach(setUpGrid);
