const disturbances = Object.keys(answer.responses);
const arrows = {'+': '▲', '0': '•', '-': '▼'};

function signCell(signs, why) {
  const colour = signs.length > 1 || signs[0] === '0' ? 'var(--faint)' : signs[0] === '+' ? 'var(--main)' : 'var(--doubt)';
  return html('td', {class: 'sign', style: `color: ${colour}; white-space: nowrap`, title: why}, signs.map((sign) => arrows[sign]).join(' '));
}

function responseCells(disturbance, name) {
  const {initial, final, path, feedback, inverse} = answer.responses[disturbance][name];
  const why = path.length ? `${[disturbance, ...path].join(' → ')}; feedback: ${feedback}; inverse response: ${inverse}` : 'no path';
  return [signCell(initial, why), signCell(final, why)];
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

show(paragraph('▲ rises, • stays, ▼ falls. Where several stand, each is possible. Point at a sign for its path.'), listing(disturbances, 6, signTable));
for (const name of disturbances) show(answer.notes[name].map((note) => html('p', {class: 'doubt'}, `${name}: ${note}.`)));
if (answer.faults) {
  show(heading('Faults that can explain the symptoms'), !answer.faults.length && paragraph('No single one of these disturbances does.'),
    answer.faults.map((fault) => paragraph(`${fault.disturbance} ${fault.direction === '+' ? 'rose' : 'fell'}, as seen ` +
      [fault.initial && 'at first', fault.final && 'in the end'].filter(Boolean).join(' or '))));
}
show(html('p', {class: 'faint'}, 'This holds for small steps from a stable, isolated steady state within the declared ranges.'));
