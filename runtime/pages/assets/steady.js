function valueTable(titles, states) {
  return listing(Object.keys(states[0].values), 100, (names) => table(['', ...titles, '', ''], names.map((name) =>
    row(name, states.map((state) => numberCell(digits(state.values[name]))), unitOf(name), descriptionOf(name)))));
}

function sensitivityBars(name) {
  const value = answer.values[name];
  const effectOf = (parameter, slope) => slope * (answer.parameters[parameter] ?? answer.values[parameter]) / (value || 1);
  const effects = Object.entries(answer.sensitivity[name]).filter(([, slope]) => slope !== 0)
    .map(([parameter, slope]) => ({parameter, slope, effect: slope === null ? 0 : effectOf(parameter, slope)}))
    .sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect)).slice(0, 8);
  if (!effects.length) return html('p', {class: 'faint'}, 'No parameter moves it.');
  const reach = 2 * Math.abs(effects[0].effect) || 1;
  return table(['by', '', value ? '% per %' : 'per 100 %', 'derivative'], effects.map(({parameter, slope, effect}) => {
    const shares = [0.5, 0.5 + effect / reach].sort((a, b) => a - b);
    const drawn = bar([...shares, effect < 0 ? 'var(--doubt)' : 'var(--main)']);
    drawn.style.width = '150px';
    return row(parameter, drawn, numberCell(slope === null ? '?' : digits(effect, 3)), numberCell(digits(slope, 4)));
  }));
}

function showEigenvalues() {
  show(heading('Stability'), paragraph(verdict(answer.stability), `, with ${counted(answer.eigenvalues.length, 'eigenvalue')}`));
  if (!answer.eigenvalues.length) return;
  const [across, up] = [0, 1].map((part) => padded(extent([0], answer.eigenvalues.map((each) => each[part])), 0.1));
  const chart = new Chart(across, up, {xLabel: 'real part', yLabel: 'imaginary part'});
  show(html('div', {class: 'cards'}, chart.line([0, 0], up, 'var(--faint)').dots(answer.eigenvalues, 'var(--main)', 7).node));
}

if (answer.solutions) {
  show(paragraph(counted(answer.solutions.length, 'steady state'),
    answer.complete ? ", and no other within the variables' min and max." : ' found; the search is incomplete.'));
  const titles = answer.solutions.map((each) => [verdict(each.proved ? 'proved' : 'not proved'), html('br'), verdict(each.stability)]);
  if (titles.length) show(valueTable(titles, answer.solutions));
} else {
  show(paragraph(verdict(answer.status), answer.status === 'failed' ? '; these values are the best found, and not a solution'
    : ` (residual ${digits(answer.residual, 2)})`));
  showAssertions(answer.violated.map((message) => ({message, verdict: 'violated'})));
  if (answer.sensitivity) {
    const moved = Object.keys(answer.sensitivity).filter((name) => !(name in answer.sensitivity[name]));
    show(heading('Sensitivities, strongest first'), cards(moved, sensitivityBars), heading('Values'));
  }
  show(valueTable(['value'], [answer]));
  if (answer.eigenvalues) showEigenvalues();
}
