const disturbances = Object.keys(answer.responses);
const arrows = {'+': '▲', '0': '•', '-': '▼'};
const drawnSigns = (signs) => signs.map((sign) => arrows[sign]).join(' ');
const usesBranch = disturbances.some((name) =>
  Object.values(answer.responses[name]).some(({evidence}) => evidence.initial === 'branch' || evidence.final === 'branch'));

function signCell(response, stage, why) {
  const signs = response[stage];
  const colour = signs.length > 1 || signs[0] === '0' ? 'var(--faint)' : signs[0] === '+' ? 'var(--main)' : 'var(--doubt)';
  const evidence = {
    graph: 'by the graph, at every steady state',
    branch: `proved on the operating branch; elsewhere ${drawnSigns(response.graph[stage])}`,
    open: 'open',
  }[response.evidence[stage]];
  return html('td', {class: 'sign', style: `color: ${colour}; white-space: nowrap`, title: `${evidence}\n${why}`},
    drawnSigns(signs) + (response.evidence[stage] === 'branch' ? '*' : ''));
}

function responseCells(disturbance, name) {
  const response = answer.responses[disturbance][name];
  const {path, feedback, inverse} = response;
  const why = path.length ? `${[disturbance, ...path].join(' → ')}; feedback: ${feedback}; inverse response: ${inverse}` : 'no path';
  return [signCell(response, 'initial', why), signCell(response, 'final', why)];
}

function signTable(shown) {
  const top = html('tr', {}, html('th'), shown.map((name) => html('th', {colspan: 2, title: descriptionOf(name)}, html('b', {}, `${name} rises`))));
  return listing(Object.keys(answer.responses[disturbances[0]]), 100, (names) => {
    const drawn = table(['', ...shown.flatMap(() => ['at first', 'in the end']), ''],
      names.map((name) => row(name, shown.flatMap((each) => responseCells(each, name)), descriptionOf(name))));
    drawn.prepend(top);
    return drawn;
  });
}

function showFaults(faults, where) {
  show(heading(`Faults that can explain the symptoms${where}`), !faults.length && paragraph('No single one of these disturbances does.'),
    faults.map((fault) => paragraph(`${fault.disturbance} ${fault.direction === '+' ? 'rose' : 'fell'}, as seen ` +
      [fault.initial && 'at first', fault.final && 'in the end'].filter(Boolean).join(' or '))));
}

show(paragraph('▲ rises, • stays, ▼ falls. Where several stand, each is possible. Point at a sign for its path and its evidence.'),
  usesBranch && paragraph('A sign with * is proved only on the operating branch. The others hold at every steady state.'),
  listing(disturbances, 6, signTable));
for (const name of disturbances) show(answer.notes[name].map((note) => html('p', {class: 'doubt'}, `${name}: ${note}.`)));
show(answer.branch.remarks.map((remark) =>
  html('p', {class: 'doubt'}, `${answer.branch.status === 'proved' ? 'On the branch,' : 'The branch is not used:'} ${remark}.`)));
if (answer.faults) {
  const differs = JSON.stringify(answer.faults) !== JSON.stringify(answer.graph_faults);
  showFaults(answer.faults, differs ? ' on the operating branch' : '');
  if (differs) showFaults(answer.graph_faults, ' if the plant may be at another steady state');
}
show(html('p', {class: 'faint'}, 'This holds for small steps from a stable, isolated steady state within the declared ranges.'));
