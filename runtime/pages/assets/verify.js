const {states} = answer;
const successors = states.map(() => []);
for (const [from, to] of answer.transitions) successors[from].push(to);
const findings = answer.reach ? [{...answer.reach, message: answer.reach.goal}] : answer.assertions;
const moves = {'+': '▲', '0': '•', '-': '▼'};
const mostDrawn = 40;
const graph = html('div', {class: 'panel', style: 'max-height: 720px'});
const details = html('div', {style: 'flex: 0 1 380px'});
let path = (findings.find((each) => each.witness) ?? findings.find((each) => each.trace.length))?.trace ?? [];
let picked = path.at(-1) ?? 0;

// A large graph shows the path, and what is nearest to the picked state.
function statesToDraw() {
  if (states.length <= mostDrawn) return states.map((state) => state.id);
  const near = new Set([picked]);
  for (const id of near) for (const next of successors[id]) if (near.size < 16) near.add(next);
  return [...new Set([...path, ...near])];
}

// By the number of steps from where behaviours start. The path keeps to the first row.
function layers(ids) {
  const depth = new Map(path.map((id, k) => [id, k]));
  const seeds = ids.length < states.length ? [picked] : ids.filter((id) => states[id].first);
  for (const id of seeds) if (!depth.has(id)) depth.set(id, 0);
  const drawn = new Set(ids);
  for (const [id, own] of depth) for (const next of successors[id]) if (drawn.has(next) && !depth.has(next)) depth.set(next, own + 1);
  const columns = [];
  for (const [id, own] of depth) (columns[own] ??= []).push(id);
  return columns;
}

function linesOf(state) {
  const lines = [...Object.entries(state.directions).map(([name, sign]) => `${moves[sign]} ${name} ${state.ranges[name] ? provedRange(state.ranges[name]) : ''}`),
    ...Object.entries(state.discrete).map(([name, value]) => `${name} = ${value}`)];
  return (lines.length > 6 ? [...lines.slice(0, 5), '…'] : lines).map((line) => line.length > 27 ? `${line.slice(0, 26)}…` : line);
}

function drawGraph() {
  const columns = layers(statesToDraw());
  const [width, height] = [178, 26 + 14 * linesOf(states[picked]).length];
  const place = new Map(columns.flatMap((ids, column) => ids.map((id, k) => [id, [10 + column * (width + 46), 16 + k * (height + 22)]])));
  const isOnPath = (from, to) => path.some((id, k) => id === from && path[k + 1] === to);
  function arrow(from, to) {
    const [[x1, y1], [x2, y2]] = [place.get(from), place.get(to)];
    const [leave, enter] = x2 > x1 ? [1, -1] : x2 < x1 ? [-1, 1] : [1, 1];
    const shift = height / 2 + (x2 > x1 || (x2 === x1 && y2 > y1) ? -7 : 7);
    const [start, end] = [x1 + (leave > 0 ? width : 0), x2 + (enter > 0 ? width : 0)];
    const kind = isOnPath(from, to) ? 'bad' : from === picked ? 'main' : 'faint';
    const bend = (xa, ya, xb, yb, reach) => `C${xa + reach * leave} ${ya} ${xb + reach * enter} ${yb} ${xb} ${yb}`;
    // A long arrow runs between the rows. Behind the boxes it would seem to join them.
    const lane = y2 + height + 7 + 2 * (to % 5);
    const way = Math.abs(end - start) < width ? bend(start, y1 + shift, end, y2 + shift, 34)
      : `${bend(start, y1 + shift, start + 40 * leave, lane, 24)}H${end + 40 * enter}${bend(end + 40 * enter, lane, end, y2 + shift, 24)}`;
    return svg('path', {d: `M${start} ${y1 + shift}${way}`,
      class: kind === 'bad' ? 'path' : undefined, fill: 'none', stroke: `var(--${kind})`, 'stroke-width': kind === 'bad' ? 2.5 : 1,
      opacity: kind === 'faint' ? 0.45 : 1, 'marker-end': `url(#${kind})`});
  }
  function box([id, [x, y]]) {
    const remark = answer.dead_ends.includes(id) ? ' · dead end' : states[id].first ? ' · start' : '';
    const kind = `state${path.includes(id) ? ' on-path' : ''}${id === picked ? ' picked' : ''}`;
    return svg('g', {class: kind, transform: `translate(${x} ${y})`, click: () => pick(id)}, svg('rect', {width, height, rx: 6}),
      svg('text', {x: 8, y: 15, 'font-weight': 'bold'}, id + remark), linesOf(states[id]).map((line, k) => svg('text', {x: 8, y: 30 + 14 * k}, line)));
  }
  const tips = ['bad', 'main', 'faint'].map((id) => svg('marker', {id, viewBox: '0 0 8 8', refX: 8, refY: 4, markerWidth: 9, markerHeight: 9,
    markerUnits: 'userSpaceOnUse', orient: 'auto'}, svg('path', {d: 'M0 0L8 4L0 8Z', fill: `var(--${id})`})));
  const [across, down] = [columns.length * (width + 46), 20 + Math.max(...columns.map((ids) => ids.length)) * (height + 22)];
  // It shrinks a little before it scrolls.
  replace(graph, svg('svg', {viewBox: `0 0 ${across} ${down}`, style: `min-width: ${0.75 * across}px; max-width: ${across}px`}, tips,
    [...place.keys()].map((from) => successors[from].filter((to) => place.has(to)).map((to) => arrow(from, to))), [...place].map(box)));
}

function pick(id) {
  picked = id;
  const state = states[id];
  drawGraph();
  replace(details, html('h3', {}, `State ${id}`), paragraph(`It lasts ${provedRange(state.duration)}.`),
    listing([...Object.keys(state.discrete), ...Object.keys(state.ranges)], 30, (names) => table([], names.map((name) =>
      row(name, moves[state.directions[name]] ?? '', state.ranges[name] ? provedRange(state.ranges[name]) : String(state.discrete[name]), unitOf(name))))),
    paragraph(successors[id].length ? 'Leads to ' : 'It has no way out.',
      successors[id].slice(0, 60).map((next) => html('button', {style: 'margin-right: 4px', click: () => pick(next)}, next))));
}

function findingRow(finding) {
  const follow = () => { path = finding.trace; pick(path.at(-1)); };
  return row(finding.message, verdict(finding.verdict), finding.trace.length > 0 && html('button', {click: follow}, 'Show path'),
    finding.witness && [`at time ${digits(finding.witness.time)} in `, html('code', {}, finding.witness.command)]);
}

const needsNoGraph = !states.length && findings.length > 0 && findings.every((each) => each.verdict !== 'unknown');
if (!answer.complete) show(needsNoGraph ? paragraph(`There is no graph of states, as ${answer.obstacle}.`)
  : html('p', {class: 'bad'}, `The graph is not complete: ${answer.obstacle}.`));
show(listing(findings, 20, (shown) => table([], shown.map(findingRow)), (each) => `${each.message} ${each.verdict}`));
if (answer.reach) show(paragraph('Always reached: ', verdict(answer.reach.always), 'latest' in answer.reach && `, by time ${provedEnd(answer.reach.latest, 1)}`));
if (answer.invariant) {
  const {description, ranges} = answer.invariant;
  show(heading('Invariant set'), paragraph(`The proof is a set that no behaviour ever leaves: ${description}.`),
    listing(Object.keys(ranges), 30, (names) => table([], names.map((name) => row(name, provedRange(ranges[name]), unitOf(name))))));
}
if (states.length) {
  const goTo = (event) => states[event.target.value] && pick(+event.target.value);
  show(heading(counted(states.length, 'qualitative state')),
    html('p', {class: 'faint'}, '▲ rises, • rests, ▼ falls. Every behaviour is a path here, but not every path is a behaviour.',
      states.length > mostDrawn && [' Drawn are the path and the surroundings of state ', html('input', {type: 'number', min: 0, max: states.length - 1, value: picked, change: goTo})]),
    html('div', {class: 'columns'}, graph, details));
  pick(picked);
}
