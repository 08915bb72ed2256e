// A variable has one scale in all modes, so that they can be compared.
function rangeBar(name, mode, modes) {
  const [low, high] = extent(modes.flatMap((each) => [...each.outer[name] ?? [], ...each.inner[name] ?? []]), [0]);
  const span = ([from, to], colour) => [((from ?? low) - low) / (high - low), ((to ?? high) - low) / (high - low), colour];
  const zero = -low / (high - low);
  return bar(span(mode.outer[name], 'var(--outer)'), mode.inner[name] && span(mode.inner[name], 'var(--inner)'), [zero, zero, 'var(--faint)']);
}

const settingsOf = (mode) => Object.entries(mode.discrete).map(([name, value]) => `${name} = ${value}`).join(', ');

function modeTable(mode, modes) {
  return [settingsOf(mode) && heading(`With ${settingsOf(mode)}`),
    mode.stop && html('p', {class: 'bad'}, `Not proved: ${mode.stop.obstacle}.`),
    listing(Object.keys(mode.outer), 100, (names) => table(['', 'beside zero', 'proved', 'reached', '', ''], names.map((name) =>
      row(name, rangeBar(name, mode, modes), numberCell(provedRange(mode.outer[name])),
        numberCell(mode.inner[name]?.map((end) => digits(end)).join(' to ') ?? ''), unitOf(name), descriptionOf(name)))))];
}

function showBounds({scope, complete, modes, assertions}) {
  const isBranch = scope === 'branch';
  if (isBranch) show(heading('The operating branch alone'), paragraph('Other steady states may lie outside these ranges.'));
  show(paragraph(!modes.length ? 'No state satisfies the equations within the limits given.'
    : complete ? 'Every proved range is within the gap of the range reached.'
      : modes.some((mode) => mode.stop) ? 'The branch is not proved over the whole of the ranges.'
        : 'The proved ranges hold, but not all are within the gap of the ranges reached.'));
  showAssertions(assertions);
  if (!modes.length) return;
  show(legend(['var(--outer)', `outer: proved to hold ${isBranch ? 'the branch' : 'every steady state'}`], ['var(--inner)', 'inner: reached by real ones']),
    listing(modes, 8, (shown) => shown.map((mode) => modeTable(mode, modes)), settingsOf));
}

showBounds(answer);
if (answer.branch) showBounds(answer.branch);
