// Plots in SVG. A value that is null leaves a gap, or in a band runs to the edge.
const seriesColours = ['#1f77c4', '#e07b18', '#2a9d62', '#9357c9', '#b59a00', '#17a2b0', '#d1549a', '#7a8699'];
const isNumber = (value) => typeof value === 'number' && Number.isFinite(value);

function extent(...lists) {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (const value of list) if (isNumber(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) return [0, 1];
  const least = Math.max(Math.abs(low), Math.abs(high)) * 1e-9;
  return high - low > least ? [low, high] : [low - (Math.abs(low) || 1) / 10, high + (Math.abs(low) || 1) / 10];
}
const padded = ([low, high], share = 0.05) => [low - share * (high - low), high + share * (high - low)];

function ticks([low, high]) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((each) => (high - low) / each <= 7);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({length: Math.floor(high / step + 1e-9) - first + 1}, (_, k) => (first + k) * step);
}

class Chart {
  constructor(across, up, {height = 230, width = 520, xLabel = '', yLabel = ''} = {}) {
    const [left, right, top, bottom] = [yLabel ? 76 : 62, width - 16, 8, height - 36];
    Object.assign(this, {across, up});
    this.x = (value) => +(left + (value - across[0]) / (across[1] - across[0]) * (right - left)).toFixed(1);
    this.y = (value) => +(bottom - (value - up[0]) / (up[1] - up[0]) * (bottom - top)).toFixed(1);
    this.node = svg('svg', {class: 'chart', viewBox: `0 0 ${width} ${height}`, role: 'img'},
      ticks(up).map((value) => [
        svg('path', {d: `M${left} ${this.y(value)}H${right}`, stroke: 'var(--line)'}),
        svg('text', {x: left - 6, y: this.y(value) + 4, 'text-anchor': 'end'}, digits(value, 10))]),
      ticks(across).map((value) => [
        svg('path', {d: `M${this.x(value)} ${bottom}v4`, stroke: 'var(--faint)'}),
        svg('text', {x: this.x(value), y: bottom + 16, 'text-anchor': 'middle'}, digits(value, 10))]),
      svg('path', {d: `M${left} ${bottom}H${right}`, stroke: 'var(--faint)'}),
      svg('text', {x: (left + right) / 2, y: height - 4, 'text-anchor': 'middle'}, xLabel),
      svg('text', {transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)`, 'text-anchor': 'middle'}, yLabel));
  }

  path(d, attributes) {
    if (d) this.node.append(svg('path', {d, fill: 'none', ...attributes}));
    return this;
  }

  line(xs, ys, colour, kind = 'line') {
    const d = ys.map((y, k) => isNumber(y) ? `${isNumber(ys[k - 1]) ? 'L' : 'M'}${this.x(xs[k])} ${this.y(y)}h0` : '').join('');
    return this.path(d, {class: kind, stroke: colour, 'stroke-width': 1.8, 'stroke-linecap': 'round', 'stroke-linejoin': 'round'});
  }

  band(xs, ranges, colour, kind) {
    const edge = (side) => ranges.map((range, k) => `${this.x(xs[k])} ${this.y(range[side] ?? this.up[side])}`);
    const d = ranges.length ? `M${[...edge(0), ...edge(1).reverse()].join('L')}Z` : '';
    return this.path(d, {class: kind, fill: colour, stroke: colour, 'stroke-width': 0.6});
  }

  dots(points, colour, size = 5) {
    const d = points.filter((point) => point.every(isNumber)).map(([x, y]) => `M${this.x(x)} ${this.y(y)}h0`).join('');
    return this.path(d, {class: 'dots', stroke: colour, 'stroke-width': size, 'stroke-linecap': 'round'});
  }

  crosses(points, colour, kind) {
    return this.path(points.map(([x, y]) => `M${this.x(x) - 3} ${this.y(y) - 3}l6 6m0 -6l-6 6`).join(''), {class: kind, stroke: colour, 'stroke-width': 1.3});
  }

  // Under the plot, says `describe(k)` of the one of `xs` that is nearest to the pointer.
  withReadout(xs, describe) {
    const readout = html('div', {class: 'faint'}, '\u00a0');
    this.node.addEventListener('pointermove', (event) => {
      const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.node.getScreenCTM().inverse()).x;
      const distance = (k) => Math.abs(this.x(xs[k]) - at);
      if (xs.length) readout.textContent = describe(xs.reduce((best, _, k) => distance(k) < distance(best) ? k : best, 0));
    });
    return [this.node, readout];
  }
}
