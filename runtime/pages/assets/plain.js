// For the verbs that have nothing to plot.
show(html('pre', {class: 'panel', style: 'max-height: none'}, extra?.text ?? JSON.stringify(answer, null, 2)));
