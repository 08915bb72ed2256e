// A row has the varied values, the status, and then the columns.
const {columns, rows, varied} = extra;
const distinct = (list) => [...new Set(list)].sort((a, b) => a - b);
const levels = columns.slice(0, varied).map((_, column) => distinct(rows.map((each) => each[column])));
const isBad = (each) => each[varied] !== 'converged';
const badColour = (status) => status === 'failed' ? 'var(--bad)' : 'var(--doubt)';
const choice = {x: varied - 1, y: varied - 2, fixed: levels.map(() => 0), asMap: varied > 1 && levels[varied - 2].length > 8};
const content = html('div');
const firstSolved = rows.find((each) => each[varied] !== 'failed') ?? [];
const moves = (column) => rows.some((each) => each[column] !== null && each[column] !== firstSolved[column]);
// What never changes comes last.
const plotted = [true, false].flatMap((wanted) => columns.filter((_, column) => column > varied && moves(column) === wanted));

function mapColour(share) {
  const stops = [[38, 35, 108], [42, 111, 151], [58, 175, 134], [243, 229, 92]];
  const k = Math.min(2, Math.floor(3 * share));
  return `rgb(${stops[k].map((part, j) => Math.round(part + (stops[k + 1][j] - part) * (3 * share - k)))})`;
}

function markBad(chart, cases, place) {
  for (const status of ['violated', 'failed']) {
    chart.crosses(cases.filter((each) => each[varied] === status).map(place), badColour(status), status);
  }
}

function curves(cases, column) {
  const up = padded(extent(cases.map((each) => each[column])), 0.08);
  const chart = new Chart(padded(extent(levels[choice.x]), 0.01), up, {xLabel: withUnit(columns[choice.x])});
  const isCurve = extra.is_grid || varied === 1;
  const all = varied > 1 && isCurve ? levels[choice.y] : [null];
  const shown = distinct(seriesColours.map((_, k) => Math.round(k * (all.length - 1) / (seriesColours.length - 1)))).map((k) => all[k]);
  shown.forEach((level, k) => {
    const points = cases.filter((each) => level === null || each[choice.y] === level)
      .map((each) => [each[choice.x], each[column]]).sort((a, b) => a[0] - b[0]);
    if (isCurve) chart.line(points.map(([x]) => x), points.map(([, y]) => y), seriesColours[k]);
    if (!isCurve || points.length < 30) chart.dots(points, seriesColours[k], 4);
  });
  markBad(chart, cases, (each) => [each[choice.x], each[column] ?? up[0]]);
  return [chart.node, shown[0] !== null && legend(...shown.map((level, k) => [seriesColours[k], `${k ? '' : `${columns[choice.y]} = `}${digits(level, 4)}`]))];
}

function map(cases, column) {
  const shades = 32;
  const solved = cases.filter((each) => each[column] !== null);
  const [low, high] = extent(solved.map((each) => each[column]));
  const axes = [choice.x, choice.y].map((axis) => {
    const range = extent(levels[axis]);
    const step = (range[1] - range[0]) / (extra.is_grid ? Math.max(1, extra.counts[axis] - 1) : 60);
    return {step, range: [range[0] - step / 2, range[1] + step / 2]};
  });
  const chart = new Chart(axes[0].range, axes[1].range, {height: 300, xLabel: withUnit(columns[choice.x]), yLabel: withUnit(columns[choice.y])});
  const paths = Array(shades).fill('');
  for (const each of solved) {
    const [left, right] = [-0.5, 0.5].map((side) => chart.x(each[choice.x] + side * axes[0].step));
    const [bottom, top] = [-0.5, 0.5].map((side) => chart.y(each[choice.y] + side * axes[1].step));
    paths[Math.min(shades - 1, Math.floor(shades * (each[column] - low) / (high - low)))] += `M${left} ${bottom}V${top}H${right}V${bottom}Z`;
  }
  paths.forEach((d, k) => chart.path(d, {class: 'cells', fill: mapColour(k / (shades - 1)), 'shape-rendering': 'crispEdges'}));
  markBad(chart, cases, (each) => [each[choice.x], each[choice.y]]);
  return [chart.node, legend(...[0, 1, 2, 3].map((k) => [mapColour(k / 3), digits(low + k * (high - low) / 3, 4)]))];
}

function redraw() {
  const names = columns.slice(0, varied);
  const others = extra.is_grid ? names.map((_, k) => k).filter((k) => k !== choice.x && k !== choice.y) : [];
  const cases = rows.filter((each) => others.every((k) => each[k] === levels[k][choice.fixed[k]]));
  const setAxis = (own, other) => (k) => {
    if (k === choice[other]) choice[other] = choice[own];
    choice[own] = k;
    redraw();
  };
  replace(content,
    varied > 1 && paragraph(picker('Show', ['curves', 'a map'], +choice.asMap, (k) => { choice.asMap = k === 1; redraw(); }),
      picker('over', names, choice.x, setAxis('x', 'y')), picker('and', names, choice.y, setAxis('y', 'x')),
      others.map((k) => picker(`at ${names[k]} =`, levels[k].map((level) => digits(level)), choice.fixed[k], (level) => { choice.fixed[k] = level; redraw(); }))),
    cards(plotted, (name) => (choice.asMap ? map : curves)(cases, columns.lastIndexOf(name))));
}

show(paragraph(`${counted(answer.cases, 'case')}: ${answer.converged.toLocaleString('en')} converged`,
  ['failed', 'violated'].map((status) => answer[status] > 0 &&
    [', ', html('b', {style: `color: ${badColour(status)}`}, `× ${answer[status].toLocaleString('en')} ${status}`)]), '.',
  rows.length < answer.cases && ` The plots show ${rows.length.toLocaleString('en')} of them, with ${rows.filter(isBad).length.toLocaleString('en')} of those that went wrong.`,
  extra.left_out > 0 && ` ${counted(extra.left_out, 'variable')} did not fit on this page; choose with --columns.`), content);
redraw();
