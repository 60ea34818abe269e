/** Laying out tens of thousands of rows takes a browser many seconds, so the rest are folded. */
export const UNFOLDED_ROWS = 300;

export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --text: #1b2230; --soft: #596273; --line: #dfe3ea;
  --open: #b42318; --blanket: #7a3ec8; --public: #175cd3; --indirect: #9a5b00; --guarded: #067647;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #11151c; --card: #1a202a; --text: #e6e9ef; --soft: #a0a9b8; --line: #2e3745;
    --open: #ff8f85; --blanket: #c9a6ff; --public: #84b4ff; --indirect: #f2b95c; --guarded: #5fd39a;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body {
  max-width: 76rem; margin: 0 auto; padding: 2rem 1.25rem 4rem;
  font: 15px/1.45 system-ui, sans-serif; color: var(--text); background: var(--page);
  overflow-wrap: anywhere;
}
h1 { margin: 0; font-size: 1.6rem; }
h2 { margin: 0; font-size: 1.1rem; color: var(--tone, inherit); }
p { margin: 0.2rem 0 0.7rem; color: var(--soft); }
a { color: var(--public); }
code, td span, td button { font: 13px/1.5 ui-monospace, Menlo, Consolas, monospace; }
td span, small, output, th, td:last-child { color: var(--soft); }
small { display: block; font-size: 13px; }
section { margin-top: 1.75rem; scroll-margin-top: 4.5rem; }
.open { --tone: var(--open); } .blanket { --tone: var(--blanket); } .public { --tone: var(--public); }
.indirect { --tone: var(--indirect); } .guarded { --tone: var(--guarded); }
.warnings, .totals button, .unfold, input, table {
  border: 1px solid var(--line); border-radius: 8px; background: var(--card);
}
.warnings { --tone: var(--open); margin-top: 1.25rem; padding: 0.9rem 1rem; border-color: var(--tone); }
.warnings ul { margin: 0.4rem 0 0; padding-left: 1.1rem; max-height: 18rem; overflow-y: auto; }
.warnings code, td:first-child code { font-weight: 600; }
.totals {
  display: grid; grid-template-columns: repeat(auto-fit, minmax(9rem, 1fr));
  gap: 0.75rem; margin: 1.25rem 0 0.25rem;
}
button { color: inherit; cursor: pointer; }
.totals button { padding: 0.7rem 1rem; font: inherit; text-align: left; }
.totals b { display: block; font-size: 1.7rem; line-height: 1.2; color: var(--tone); }
.totals button:hover { border-color: var(--tone); }
.totals [aria-pressed='true'] { border-color: var(--tone); box-shadow: 0 0 0 1px var(--tone); }
.search {
  position: sticky; top: 0; z-index: 1; display: flex; align-items: center; gap: 1rem;
  padding: 0.6rem 0; background: var(--page);
}
input { flex: 1; min-width: 0; padding: 0.6rem 0.8rem; font: inherit; color: inherit; }
table { width: 100%; table-layout: fixed; border-spacing: 0; }
th, td { padding: 0.45rem 0.8rem; text-align: left; vertical-align: baseline; }
th { font-size: 12px; font-weight: 600; letter-spacing: 0.04em; text-transform: uppercase; }
th:nth-child(1) { width: 36%; } th:nth-child(2) { width: 24%; }
td { border-top: 1px solid var(--line); font-size: 14px; }
td button { padding: 0; border: 0; background: none; color: var(--public); text-align: left; }
td button:hover { text-decoration: underline; }
.unfold { display: none; margin-top: 0.6rem; padding: 0.4rem 0.9rem; font: inherit; }
@media screen and (scripting: enabled) {
  .folded { display: none !important; }
  .unfold { display: block; }
}
@media (max-width: 40rem) {
  thead { display: none; }
  tr { display: block; padding: 0.5rem 0; }
  tr + tr { border-top: 1px solid var(--line); }
  td { display: block; padding-block: 0; border: 0; }
}
@media print {
  .search { display: none; }
  .warnings ul { max-height: none; }
  tr { break-inside: avoid; }
}
`;

/** It only hides and shows rows. It writes no markup. */
export const SCRIPT = String.raw`
const search = document.querySelector('input');
const totals = [...document.querySelectorAll('.totals button')];
const groups = [...document.querySelectorAll('[data-status]')].map((section) => ({
  section,
  limit: ${UNFOLDED_ROWS},
  unfold: section.querySelector('.unfold'),
  rows: [...section.querySelectorAll('tbody tr')].map((row) => ({
    row,
    text: row.textContent.toLowerCase(),
    rules: JSON.parse(row.dataset.rules),
  })),
}));
let only = '';

function filter() {
  const rule = search.value.startsWith('rule:') && search.value.slice('rule:'.length);
  const words = search.value.toLowerCase().split(/\s+/);
  let shown = 0;
  let all = 0;
  for (const { section, limit, unfold, rows } of groups) {
    const isChosen = !only || only === section.dataset.status;
    const before = shown;
    for (const { row, text, rules } of rows) {
      const isFound = rule ? rules.includes(rule) : words.every((word) => text.includes(word));
      const matches = isChosen && isFound;
      if (row.hidden === matches) row.hidden = !matches;
      if (matches) row.classList.toggle('folded', ++shown - before > limit);
    }
    unfold.hidden = shown - before <= limit;
    unfold.textContent = 'Show all ' + (shown - before);
    section.hidden = shown === before;
    all += rows.length;
  }
  for (const button of totals) button.setAttribute('aria-pressed', button.value === only);
  document.querySelector('output').textContent = shown + ' of ' + all;
}

search.addEventListener('input', filter);
for (const button of totals) {
  button.addEventListener('click', () => {
    only = only === button.value ? '' : button.value;
    filter();
  });
}
for (const group of groups) {
  group.unfold.addEventListener('click', () => {
    group.limit = Infinity;
    filter();
  });
}
for (const button of document.querySelectorAll('#rules button')) {
  button.addEventListener('click', () => {
    search.value = 'rule:' + button.value;
    only = '';
    filter();
    scrollTo(0, 0);
  });
}
filter();
`;
