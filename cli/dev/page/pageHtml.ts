const STYLES = ['codemirror/lib/codemirror.css', 'codemirror/addon/hint/show-hint.css'];

const SCRIPTS = [
  'codemirror/lib/codemirror.js',
  'codemirror/mode/javascript/javascript.js',
  'codemirror/addon/mode/simple.js',
  'codemirror/addon/hint/show-hint.js',
  'codemirror/addon/edit/closebrackets.js',
  'codemirror/addon/display/placeholder.js',
];

/** Served from the installed package. Node never runs them. */
export const EDITOR_FILES = [...STYLES, ...SCRIPTS];

export const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>supergraph-authz dev</title>
<link rel="icon" href="data:,">
${[...STYLES, 'page.css'].map((file) => `<link rel="stylesheet" href="/${file}">`).join('\n')}
<header>
  <h1>supergraph-authz <span class="dim">dev</span></h1>
  <span id="state" class="dim" role="status"></span>
</header>
<pre id="mistake" role="alert" hidden></pre>
<main>
  <section>
    <div class="bar">
      <h2>Caller</h2>
      <span id="callers"></span>
      <button id="add" aria-label="Add a caller" title="Add a caller">+</button>
      <button id="remove" aria-label="Remove this caller" title="Remove this caller">−</button>
    </div>
    <div id="claims" class="editor"></div>
    <div class="bar">
      <h2>Operation</h2>
      <button id="run" title="Ctrl-Enter">Run</button>
    </div>
    <div id="query" class="editor"></div>
    <div class="bar">
      <button data-shows="variables" aria-pressed="true">Variables</button>
      <button data-shows="headers" aria-pressed="false">Headers</button>
    </div>
    <div id="variables" class="editor"></div>
    <div id="headers" class="editor" hidden></div>
  </section>
  <section>
    <div class="bar"><h2>Result</h2><output id="status"></output></div>
    <div id="result" class="editor"></div>
  </section>
  <section>
    <div class="bar">
      <button data-shows="decisions" aria-pressed="true">Decisions</button>
      <button data-shows="schema" aria-pressed="false">Schema</button>
    </div>
    <div id="decisions" class="panel"><p class="dim">Run an operation to see which rules decide it.</p></div>
    <div id="schema" class="panel" hidden></div>
  </section>
</main>
${[...SCRIPTS, 'page.js'].map((file) => `<script src="/${file}"></script>`).join('\n')}
</html>
`;
