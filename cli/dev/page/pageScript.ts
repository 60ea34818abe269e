/** Runs in the browser. The only HTML that it inserts comes from `markup` on the server. */
export const SCRIPT = String.raw`'use strict';
const byId = (id) => document.getElementById(id);
const saved = {
  callers: ['', '{ "sub": "reader", "role": "reader" }', '{ "sub": "admin", "role": "admin" }'],
  chosen: 1, query: '', variables: '', headers: '',
  ...JSON.parse(localStorage.getItem('supergraph-authz') ?? '{}'),
};
// Headers may hold a credential, so they are not kept.
const save = () => localStorage.setItem('supergraph-authz', JSON.stringify({ ...saved, headers: '' }));

async function ask(path, body) {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(path, body && { method: 'POST', headers, body: JSON.stringify(body) });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

CodeMirror.defineSimpleMode('graphql', {
  start: [
    { regex: /#.*/, token: 'comment' },
    { regex: /"(?:\\.|[^"\\])*"?/, token: 'string' },
    { regex: /(?:query|mutation|subscription|fragment|on)\b/, token: 'keyword' },
    { regex: /[$@]\w*|-?\d[\w.]*|(?:true|false|null)\b/, token: 'atom' },
    { regex: /\w+/, token: 'property' },
    { regex: /[{(]/, indent: true },
    { regex: /[})]/, dedent: true },
  ],
  meta: { electricInput: /^\s*\}$/ },
});

function editor(id, label, options) {
  const made = CodeMirror(byId(id), {
    mode: 'application/json', value: saved[id] ?? '', screenReaderLabel: label, tabSize: 2,
    lineWrapping: true, autoCloseBrackets: true, extraKeys: { Tab: false, 'Shift-Tab': false },
    ...options,
  });
  made.on('change', () => {
    if (id in saved) saved[id] = made.getValue();
    save();
  });
  return made;
}
const editors = {
  claims: editor('claims', 'Claims', { placeholder: 'Claims, as JSON. With none, the caller is anonymous.' }),
  query: editor('query', 'Operation', { mode: 'graphql', lineNumbers: true }),
  variables: editor('variables', 'Variables', { placeholder: '{ "id": "1" }' }),
  headers: editor('headers', 'Headers', { placeholder: '{ "x-tenant": "acme" }' }),
  result: editor('result', 'Result', { readOnly: true }),
};

async function hint(query) {
  const to = query.getCursor();
  const options = await ask('/complete', { before: query.getRange({ line: 0, ch: 0 }, to) }).catch(() => []);
  const typed = query.getLine(to.line).slice(0, to.ch).split(/\W/).at(-1);
  const list = options
    .filter(({ text }) => text !== typed)
    .map(({ text, detail }) => ({ text, displayText: detail ? text + ': ' + detail : text }));
  return { list, from: { line: to.line, ch: to.ch - typed.length }, to };
}
const suggest = () => editors.query.showHint({ hint, completeSingle: false });
editors.query.addKeyMap({ 'Ctrl-Space': suggest });
editors.query.on('inputRead', (query, { text }) => {
  if (!query.state.completionActive && /^\w$/.test(text[0])) suggest();
});

function nameOf(text) {
  if (text.trim() === '') return 'anonymous';
  try {
    const claims = JSON.parse(text);
    const name = claims.sub ?? Object.values(claims)[0] ?? 'no claims';
    return typeof name === 'string' ? name : JSON.stringify(name);
  } catch {
    return 'not JSON';
  }
}
function showCallers() {
  byId('callers').replaceChildren(...saved.callers.map((text, index) => {
    const button = document.createElement('button');
    button.textContent = nameOf(text);
    button.ariaPressed = index === saved.chosen;
    button.onclick = () => choose(index);
    return button;
  }));
  byId('remove').disabled = saved.callers.length === 1;
}
function choose(index) {
  saved.chosen = index;
  editors.claims.setValue(saved.callers[index]);
  editors.claims.clearHistory();
  showCallers();
  save();
}
editors.claims.on('change', () => {
  saved.callers[saved.chosen] = editors.claims.getValue();
  showCallers();
  save();
});
byId('add').onclick = () => {
  choose(saved.callers.push('{ "sub": "new" }') - 1);
  editors.claims.focus();
};
byId('remove').onclick = () => {
  saved.callers.splice(saved.chosen, 1);
  choose(Math.max(0, saved.chosen - 1));
};
choose(saved.chosen);

function showTab(tab) {
  for (const each of tab.parentElement.children) {
    each.ariaPressed = each === tab;
    byId(each.dataset.shows).hidden = each !== tab;
  }
  editors[tab.dataset.shows]?.refresh();
}
for (const tab of document.querySelectorAll('[data-shows]')) tab.onclick = () => showTab(tab);

async function run() {
  if (byId('run').disabled) return;
  const { query, variables, headers } = saved;
  const claims = editors.claims.getValue();
  const cursor = editors.query.indexFromPos(editors.query.getCursor());
  byId('run').disabled = true;
  byId('status').textContent = 'Running…';
  try {
    const { status, body, decisions } = await ask('/run', { query, cursor, claims, variables, headers });
    byId('status').textContent = 'HTTP ' + status + ' for ' + nameOf(claims);
    byId('status').className = status === 200 ? 'dim' : 'bad';
    editors.result.setOption('mode', 'application/json');
    editors.result.setValue(body);
    byId('decisions').innerHTML = decisions;
    showTab(document.querySelector('[data-shows=decisions]'));
  } catch (error) {
    byId('status').textContent = 'No result';
    byId('status').className = 'bad';
    editors.result.setOption('mode', null);
    editors.result.setValue(error.message);
    byId('decisions').replaceChildren();
  }
  byId('run').disabled = false;
}
byId('run').onclick = run;
addEventListener('keydown', (event) => {
  if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  run();
});

let shown;
async function follow() {
  try {
    const { version, mistake, isServing } = await ask('/state');
    if (isServing && version !== shown) {
      const { html = '', example = '' } = await ask('/schema');
      byId('schema').innerHTML = html;
      if (saved.query === '') editors.query.setValue(example);
      shown = version;
    }
    const state = !isServing ? 'Nothing is loaded' : mistake ? 'Serving the last good state' : 'Up to date';
    setText('state', state);
    setText('mistake', mistake ?? '');
    byId('mistake').hidden = !mistake;
  } catch {
    shown = undefined;
    setText('state', 'dev is not running');
  }
  setTimeout(follow, 1000);
}
// Writing the same text again would end a selection, and be announced again.
function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}
follow();
`;
