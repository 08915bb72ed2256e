// With several inputs, each gets a cut through the middle of the others.
const inputs = extra.names.slice(0, -1);
const {unconstrained} = answer;
const points = answer.x.map((x) => [x].flat());

function cutAlong(axis) {
  const middle = inputs.map((_, other) => {
    const levels = [...new Set(points.map((point) => point[other]))];
    return levels[levels.length >> 1];
  });
  const cut = [...points.keys()].filter((k) => points[k].every((value, other) => other === axis || value === middle[other]));
  const [xs, estimate, lower, upper, free] = [points.map((point) => point[axis]), answer.estimate, answer.lower, answer.upper, unconstrained.estimate]
    .map((list) => cut.map((k) => list[k]));
  const data = extra.rows.map((each) => [each[axis], each.at(-1)]);
  const chart = new Chart(padded(extent(xs), 0.02), padded(extent(lower, upper, data.map(([, y]) => y))),
    {width: 680, height: 380, xLabel: inputs[axis], yLabel: extra.names.at(-1)});
  const others = inputs.map((name, k) => `${name} = ${digits(middle[k])}`).filter((_, k) => k !== axis);
  return html('div', {}, others.length > 0 && html('h3', {}, `At ${others.join(', ')}, with all measurements`),
    chart.band(xs, lower.map((low, k) => [low, upper[k]]), 'var(--outer)', 'outer').dots(data, 'var(--ink)', data.length > 500 ? 2 : 4)
      .line(xs, free.map((y) => Math.min(Math.max(y, chart.up[0]), chart.up[1])), seriesColours[1], 'unconstrained').line(xs, estimate, 'var(--main)')
      .withReadout(xs, (k) => `at ${digits(xs[k])}: ${digits(estimate[k])}, from ${digits(lower[k])} to ${digits(upper[k])}; unconstrained ${digits(free[k])}`));
}

show(paragraph(`Fitted to ${counted(extra.count, 'row')}; standard error ${digits(answer.standard_error, 3)}. ${extra.directions}`),
  paragraph(extra.comparison),
  legend(['var(--ink)', extra.rows.length < extra.count ? `${extra.rows.length} of the measurements` : 'measurements'], ['var(--main)', 'estimate'],
    [seriesColours[1], 'unconstrained estimate'],
    ['var(--outer)', `holds the whole curve, at ${digits(100 * answer.confidence)} % confidence`]),
  html('div', {class: 'cards'}, inputs.map((_, axis) => cutAlong(axis))));
