const {time, values} = answer;
show(paragraph(verdict(answer.status), `, in ${counted(answer.steps, 'step')} and ${counted(answer.events, 'event')}.`,
  extra.left_out > 0 && ` ${counted(extra.left_out, 'variable')} did not fit on this page; choose with --columns.`));
show(cards(Object.keys(values), (name) => new Chart(extent(time), padded(extent(values[name])), {xLabel: 'time'})
  .line(time, values[name], 'var(--main)')
  .withReadout(time, (k) => `at ${digits(time[k])}: ${digits(values[name][k])}`)));
