/** The rows of the table: the case, Heddle's figure, what it is compared with, the ratio, the target, and whether that is met. */

const UNITS = { ns: 'ns', us: 'µs' };

export function show(value, unit = '') {
  const digits = value.toLocaleString('en-US', { maximumSignificantDigits: value < 10 ? 2 : 3 });
  return `${digits} ${UNITS[unit] ?? unit}`.trim();
}

export function row(label, heddle, against, ratio, target, isMet) {
  return [label, heddle, against, ratio, target, isMet ? 'yes' : 'no'];
}

/** Heddle may cost at most `limit` times what the other does. With no limit, the row only informs. */
export function atMost(limit, label, heddle, [name, other], unit = 'ns') {
  const ratio = heddle / other;
  const against = `${name}, ${show(other, unit)}`;
  const cells = [label, show(heddle, unit), against, `${ratio.toFixed(2)}x`];
  return limit === undefined ? [...cells, 'none', ''] : row(...cells, `at most ${limit}x`, ratio <= limit);
}

/** Heddle must be at least `limit` times faster than the other. */
export function fasterBy(limit, label, heddle, [name, other]) {
  const ratio = other / heddle;
  const against = `${name}, ${show(other, 'ns')}`;
  return row(label, show(heddle, 'ns'), against, `${ratio.toFixed(1)}x faster`, `at least ${limit}x`, ratio >= limit);
}

export function printTable(rows) {
  const table = [['Case', 'Heddle', 'Against', 'Ratio', 'Target', 'Met'], ...rows];
  const widths = table[0].map((_, column) => Math.max(...table.map((cells) => cells[column].length)));
  table.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  for (const cells of table) console.log(`| ${cells.map((cell, at) => cell.padEnd(widths[at])).join(' | ')} |`);
}
