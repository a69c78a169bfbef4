/** The rows of the table: the case, Heddle's figure, what it is compared with, and the ratio. */

const UNITS = { ns: 'ns', us: 'µs' };

export function show(value, unit = '') {
  const digits = value.toLocaleString('en-US', { maximumSignificantDigits: value < 10 ? 2 : 3 });
  return `${digits} ${UNITS[unit] ?? unit}`.trim();
}

export function row(label, heddle) {
  return [label, heddle, '', ''];
}

export function compare(label, heddle, [name, other], unit = 'ns') {
  return [label, show(heddle, unit), `${name}, ${show(other, unit)}`, `${show(heddle / other)}x`];
}

export function printTable(rows) {
  const table = [['Case', 'Heddle', 'Against', 'Ratio'], ...rows];
  const widths = table[0].map((_, column) => Math.max(...table.map((cells) => cells[column].length)));
  table.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  for (const cells of table) console.log(`| ${cells.map((cell, at) => cell.padEnd(widths[at])).join(' | ')} |`);
}
