// Everything from a model goes into the page as text nodes, never as markup.
const readData = (name) => JSON.parse(document.getElementById(name)?.textContent ?? 'null');
const model = readData('model');
const answer = readData('answer');
const extra = readData('extra');
const facts = new Map(model.variables.map(([name, unit, description]) => [name, {unit, description}]));
const unitOf = (name) => facts.get(name)?.unit ?? '';
const descriptionOf = (name) => facts.get(name)?.description ?? '';
const withUnit = (name) => unitOf(name) ? `${name} [${unitOf(name)}]` : name;

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') node.addEventListener(name, value);
    else if (value !== undefined) node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child !== undefined && child !== null && child !== false) node.append(child);
  }
  return node;
}
const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
const show = (...children) => filled(document.body, {}, children);
const replace = (node, ...children) => (node.replaceChildren(), filled(node, {}, children));
const heading = (text) => html('h2', {}, text);
const paragraph = (...children) => html('p', {}, ...children);
const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

function digits(value, count = 6) {
  if (typeof value !== 'number') return String(value ?? '?');
  const rounded = Number(value.toPrecision(count));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e7) ? rounded.toExponential().replace('+', '') : String(rounded);
}

// A proved end is never rounded inward.
function provedEnd(end, outward) {
  if (end === null) return outward < 0 ? '−∞' : '∞';
  const nearest = Number(end.toPrecision(6));
  return digits(outward * nearest >= outward * end ? nearest : nearest + outward * 10 ** (Math.floor(Math.log10(Math.abs(end))) - 5));
}
const provedRange = ([low, high]) => low !== null && low === high ? digits(low) : `${provedEnd(low, -1)} to ${provedEnd(high, 1)}`;

function verdict(word) {
  const tone = /^(converged|complete|holds|never|stable|proved|yes)$/.test(word) ? 'good'
    : /^(failed|violated|unstable)$/.test(word) ? 'bad' : 'doubt';
  return html('b', {class: tone}, word);
}

const legend = (...entries) => html('p', {class: 'legend'}, entries.filter(Boolean).map(([colour, text]) =>
  html('span', {}, html('span', {class: 'key', style: `background: ${colour}`}), text)));

const numberCell = (text) => html('td', {class: 'number'}, text);
const row = (...cells) => html('tr', {}, cells.flat().map((cell) => cell?.tagName === 'TD' ? cell : html('td', {}, cell)));
// A title stands as the first cell below it does.
const table = (titles, rows) => html('table', {},
  html('tr', {}, titles.map((title, k) => html('th', {class: rows[0]?.children?.[k]?.className}, title))), rows);

// Draws a page of items at a time, so that a large model stays quick. A long list gets a search field.
function listing(items, pageSize, draw, textOf = (name) => `${name} ${descriptionOf(name)}`) {
  const content = html('div');
  let wanted = '';
  let limit = pageSize;
  function redraw() {
    const found = wanted ? items.filter((item) => textOf(item).toLowerCase().includes(wanted)) : items;
    const more = () => { limit += pageSize; redraw(); };
    replace(content, draw(found.slice(0, limit)),
      found.length > limit && html('button', {click: more}, `Show more of ${found.length.toLocaleString('en')}`));
  }
  const search = (event) => { wanted = event.target.value.toLowerCase(); limit = pageSize; redraw(); };
  redraw();
  return html('div', {}, items.length > pageSize && html('input', {type: 'search', placeholder: 'Find', input: search}), content);
}

const cards = (names, draw) => listing(names, 12, (shown) => html('div', {class: 'cards'},
  shown.map((name) => html('div', {}, html('h3', {}, withUnit(name), ' ', html('small', {}, descriptionOf(name))), draw(name)))));

// Calls `change` with the number of the option.
const picker = (label, options, chosen, change) => html('label', {}, `${label} `,
  html('select', {change: (event) => change(event.target.selectedIndex)},
    options.map((text, k) => html('option', {selected: k === chosen ? '' : undefined}, text))));

// Each span is [from, to, colour], in shares of the width.
const bar = (...spans) => html('div', {class: 'bar'}, spans.filter(Boolean).map(([from, to, colour]) =>
  html('div', {style: `left: ${100 * from}%; width: ${100 * (to - from)}%; background: ${colour}`})));

const witnessInWords = ({time, parameters}) => time !== undefined ? `at time ${digits(time)}`
  : Object.entries(parameters).map(([name, value]) => `${name} = ${typeof value === 'number' ? digits(value) : value}`).join(', ');

function showAssertions(assertions) {
  if (!assertions?.length) return;
  show(listing(assertions, 20, (shown) => table(['assertion', 'verdict', ''], shown.map((each) => row(each.message, verdict(each.verdict),
    each.witness ? witnessInWords(each.witness) : ''))), (each) => `${each.message} ${each.verdict}`));
}

show(html('h1', {}, model.name, ' ', html('small', {}, model.verb)), html('p', {class: 'faint'}, model.description));
if (answer?.interrupted) show(html('p', {class: 'bad'}, 'Interrupted: this is what was proved until then.'));
