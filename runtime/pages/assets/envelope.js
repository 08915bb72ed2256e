const unproved = answer.unproved ?? {time: [], inner: {}};
const time = [...answer.time, ...unproved.time];

// Ranges are proved between the times too, and straight lines could cut across those.
function provedBetween(name) {
  const ranges = answer.between[name].flatMap((range) => [range, range]);
  return [ranges.map((_, k) => time[(k + 1) >> 1]), ranges];
}

function plot(name) {
  const outer = answer.outer[name];
  const inner = [...answer.inner[name], ...unproved.inner[name] ?? []].filter(([low]) => low !== null);
  const nominal = extra.nominal[name].slice(0, time.length);
  const [times, between] = provedBetween(name);
  return new Chart(extent(time), padded(extent(outer.flat(), between.flat(), inner.flat(), nominal)), {xLabel: 'time'})
    .band(times, between, 'var(--outer)', 'outer').band(time, inner, 'var(--inner)', 'inner')
    .line(time, nominal, 'var(--ink)', 'nominal')
    .withReadout(time, (k) => `at ${digits(time[k])}: ${outer[k] ? `proved ${provedRange(outer[k])}` : 'not proved'}` +
      (inner[k] ? `, reached ${inner[k].map((end) => digits(end)).join(' to ')}` : ''));
}

show(answer.complete ? paragraph(`At the ${time.length} times, the proved ranges are at most ${digits(100 * answer.gap, 2)} % wider than those reached. ` +
  'The outer band also holds between them, and is wider for that.')
  : html('p', {class: 'bad'}, `The proof ends at time ${digits(answer.reached)}: ${answer.obstacle}.`));
showAssertions(answer.assertions);
show(legend(['var(--outer)', 'outer: proved to hold every behaviour'], ['var(--inner)', 'inner: reached by real ones'], ['var(--ink)', 'nominal']),
  cards(Object.keys(answer.outer), plot));
