// A variable has one scale in all modes, so that they can be compared.
function rangeBar(name, mode) {
  const [low, high] = extent(answer.modes.flatMap((each) => [...each.outer[name] ?? [], ...each.inner[name] ?? []]), [0]);
  const span = ([from, to], colour) => [((from ?? low) - low) / (high - low), ((to ?? high) - low) / (high - low), colour];
  const zero = -low / (high - low);
  return bar(span(mode.outer[name], 'var(--outer)'), mode.inner[name] && span(mode.inner[name], 'var(--inner)'), [zero, zero, 'var(--faint)']);
}

const settingsOf = (mode) => Object.entries(mode.discrete).map(([name, value]) => `${name} = ${value}`).join(', ');

function modeTable(mode) {
  return [settingsOf(mode) && heading(`With ${settingsOf(mode)}`),
    listing(Object.keys(mode.outer), 100, (names) => table(['', 'beside zero', 'proved', 'reached', '', ''], names.map((name) =>
      row(name, rangeBar(name, mode), numberCell(provedRange(mode.outer[name])),
        numberCell(mode.inner[name]?.map((end) => digits(end)).join(' to ') ?? ''), unitOf(name), descriptionOf(name)))))];
}

show(paragraph(!answer.modes.length ? 'No state satisfies the equations within the limits given.'
  : answer.complete ? 'Every proved range is within the gap of the range reached.'
    : 'The proved ranges hold, but not all are within the gap of the ranges reached.'));
if (answer.modes.length) {
  show(legend(['var(--outer)', 'outer: proved to hold every steady state'], ['var(--inner)', 'inner: reached by real ones']),
    listing(answer.modes, 8, (modes) => modes.map(modeTable), settingsOf));
}
