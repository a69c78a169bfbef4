export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #fff; --text: #1c2026; --faint: #5c6570; --line: #dde1e6; --band: #f2f4f7;
  --runs: #0f5a36; --runs-back: #dcf3e5; --fails: #a11c1c; --fails-back: #fde3e1; --bare: #fff8e3;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #15181c; --text: #e6e9ed; --faint: #9ba4af; --line: #30363e; --band: #20252b;
    --runs: #8fe0b2; --runs-back: #173a28; --fails: #ffaaa3; --fails-back: #4a1d1b; --bare: #2b2617;
  }
}
* { box-sizing: border-box; }
body {
  margin: 0; height: 100vh; display: flex; flex-direction: column;
  font: 14px/1.45 system-ui, sans-serif; background: var(--page); color: var(--text);
}
header { padding: 16px 20px 12px; }
h1 { margin: 0; font-size: 20px; }
p { margin: 4px 0 12px; color: var(--faint); }
form { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; }
input, select { font: inherit; padding: 6px 10px; border: 1px solid var(--faint); border-radius: 6px; }
input { flex: 0 1 360px; min-width: 0; }
output, small { color: var(--faint); font-weight: normal; }
main { flex: 1; overflow: auto; margin: 0 20px; }
table { border-spacing: 0; }
th, td { padding: 5px 12px; text-align: left; vertical-align: top; border-bottom: 1px solid var(--line); }
td, thead th + th { border-left: 1px solid var(--line); min-width: 130px; max-width: 340px; overflow-wrap: break-word; }
thead th { position: sticky; top: 0; z-index: 2; background: var(--page); border-bottom: 2px solid var(--faint); }
thead th:first-child { left: 0; z-index: 3; }
thead small { display: block; }
thead .missed { color: var(--fails); }
.target th { background: var(--band); }
.target span { position: sticky; left: 12px; }
th[scope='row'] { position: sticky; left: 0; padding-left: 24px; font-weight: normal; background: var(--page); }
th[scope='row'] small { white-space: nowrap; }
[data-state~='unadvised'] > *, [data-state~='unadvised'] > th[scope='row'] { background: var(--bare); }
code { font: 13px ui-monospace, monospace; }
details { width: fit-content; padding: 1px 8px; border-radius: 5px; }
details[open] { width: 300px; }
details + details { margin-top: 3px; }
details > :not(summary) { display: block; color: var(--text); }
summary { cursor: pointer; white-space: nowrap; }
.runs { color: var(--runs); background: var(--runs-back); }
.fails { color: var(--fails); background: var(--fails-back); }
.note { margin-top: 12px; }
`;

export const SCRIPT = `
const form = document.querySelector('form');
const [search, show, count] = form.elements;
const rows = [...document.querySelectorAll('tr[data-state]')];
function filter() {
  const words = search.value.toLowerCase().split(/\\s+/);
  for (const row of rows) {
    const text = row.dataset.words.toLowerCase();
    const isOfKind = !show.value || row.dataset.state.split(' ').includes(show.value);
    row.hidden = !isOfKind || !words.every((word) => text.includes(word));
  }
  for (const group of document.querySelectorAll('tbody')) {
    group.hidden = !group.querySelector('tr[data-state]:not([hidden])');
  }
  count.value = rows.filter((row) => !row.hidden).length + ' of ' + rows.length + ' shown';
}
form.addEventListener('input', filter);
form.addEventListener('submit', (event) => event.preventDefault());
filter();
`;
