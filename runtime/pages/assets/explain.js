// `rows` are the equations in solving order, each with the unknown that it gives; so the unknowns have the same order.
// A loop covers the rows from `first`, and ends with its residuals.
const {rows, origins, loops} = answer;
const whole = {title: 'the whole model', first: 0, count: rows.length, children: loops, code: answer.code};
const size = 380;
const canvas = html('canvas', {width: 2 * size, height: 2 * size, style: `width: 100%; max-width: ${size}px; cursor: crosshair`});
const readout = html('p', {class: 'faint'}, '\u00a0');
const paneTitles = ['Equations', 'Source', 'Generated C++'];
const panes = paneTitles.map(() => html('div', {class: 'panel'}));
const buttons = new Map();
const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
let picked = whole;
let view = whole;

const within = (loop, row) => row >= loop.first && row < loop.first + loop.count;
function loopAt(row, loop = whole) {
  const inner = loop.children.find((each) => within(each, row));
  return inner ? loopAt(row, inner) : loop;
}

function drawMatrix() {
  const pen = canvas.getContext('2d');
  const cell = 2 * size / Math.max(view.count, 12);
  const at = (row) => (row - view.first) * cell;
  pen.clearRect(0, 0, 2 * size, 2 * size);
  pen.fillStyle = colour('panel');
  pen.fillRect(0, 0, view.count * cell, view.count * cell);
  if (picked !== whole) {
    pen.fillStyle = colour('outer');
    pen.fillRect(at(picked.first), at(picked.first), picked.count * cell, picked.count * cell);
  }
  const inks = ['faint', 'ink', 'bad'].map(colour);
  const [gap, dot] = [cell > 8 ? cell * 0.15 : 0, Math.max(2, cell > 8 ? cell * 0.7 : cell)];
  for (let row = view.first; row < view.first + view.count; ++row) {
    for (const column of rows[row].uses.filter((each) => within(view, each))) {
      pen.fillStyle = inks[column > row ? 2 : +(column === row)];
      pen.fillRect(at(column) + gap, at(row) + gap, dot, dot);
    }
  }
  Object.assign(pen, {strokeStyle: colour('main'), lineWidth: 2});
  (function outline(loop) {
    if (loop !== whole) pen.strokeRect(at(loop.first) + 1, at(loop.first) + 1, loop.count * cell - 2, loop.count * cell - 2);
    loop.children.forEach(outline);
  })(view);
}

function cellUnder(event) {
  const cell = canvas.clientWidth / Math.max(view.count, 12);
  const [row, column] = [event.offsetY, event.offsetX].map((offset) => view.first + Math.floor(offset / cell));
  return within(view, row) && within(view, column) ? {row, column} : null;
}

function pick(loop) {
  buttons.get(picked)?.classList.remove('picked');
  picked = loop;
  buttons.get(picked)?.classList.add('picked');
  // A loop that is a speck in the whole matrix gets the matrix to itself.
  view = rows.length > 150 && loop.count < rows.length / 4 ? loop : whole;
  drawMatrix();
  const own = rows.slice(loop.first, loop.first + loop.count);
  replace(panes[0], listing(own, 200, (shown) => shown.map((each) => html('pre', {title: descriptionOf(each.unknown)},
    html('b', {class: each.is_residual ? 'bad' : undefined}, `${each.is_residual ? 'search ' : ''}${each.unknown}`), `:  ${each.equation}`)), (each) => each.equation));
  const lines = [...new Set(own.map((each) => each.origin))].sort((a, b) => a - b).map((k) => origins[k]);
  replace(panes[1], listing(lines, 200, (shown) => shown.map((each) =>
    html('pre', {}, html('span', {class: 'faint'}, `${each.place}  `), each.text)), (each) => each.text));
  replace(panes[2], html('pre', {class: 'code', style: 'white-space: pre'}, loop.code || 'This loop runs only families that the code before it defines.'));
}

function branch(loop) {
  const button = html('button', {class: 'choice', click: () => pick(loop)}, loop.title, ' ', html('small', {}, counted(loop.count, 'unknown')));
  button.classList.toggle('picked', loop === picked);
  buttons.set(loop, button);
  return [button, loop.children.length > 0 && html('div', {class: 'branch'}, listing(loop.children, 50, (shown) => shown.map(branch), (each) => each.title))];
}

canvas.addEventListener('click', (event) => cellUnder(event) && pick(loopAt(cellUnder(event).row)));
canvas.addEventListener('pointermove', (event) => {
  const cell = cellUnder(event);
  if (cell) readout.textContent = `${rows[cell.column].unknown} ${rows[cell.row].uses.includes(cell.column) ? 'is' : 'is not'} in ${rows[cell.row].equation}`.slice(0, 140);
});
show(paragraph(`${counted(rows.length, 'unknown')}, of which ${answer.iterated.toLocaleString('en')} searched for. Pick a loop in the tree or in the matrix.`),
  html('div', {class: 'columns'},
    html('div', {}, heading('Feedback tree'), html('div', {class: 'panel'}, branch(whole))),
    html('div', {}, heading('Equations down and unknowns across, in solving order'), canvas,
      legend(['var(--ink)', 'solved for'], ['var(--faint)', 'known by then'], ['var(--bad)', 'fed back']), readout)),
  html('div', {class: 'columns'}, paneTitles.map((title, k) => html('div', {style: k === 2 ? 'flex-grow: 3' : undefined}, heading(title), panes[k]))));
pick(loops.reduce((largest, loop) => largest === whole || loop.count > largest.count ? loop : largest, whole));
