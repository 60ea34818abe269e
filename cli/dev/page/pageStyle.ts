export const STYLE = `
:root {
  color-scheme: light dark;
  --back: light-dark(#fff, #16181d); --bar: light-dark(#f5f6f8, #1e2128);
  --line: light-dark(#dcdfe5, #343944); --text: light-dark(#1c2028, #e3e6eb);
  --dim: light-dark(#5f6775, #9aa3b2); --accent: light-dark(#3451c6, #93a8ff);
  --good: light-dark(#17703b, #6fd396); --bad: light-dark(#b42318, #ff9088);
  --tint: light-dark(#e8ecfb, #283050); --mono: 13px/1.55 ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0; height: 100vh; display: flex; flex-direction: column; background: var(--back); color: var(--text); font: 14px/1.45 system-ui, sans-serif; }
h1, h2, h3, h4, p { margin: 0; font-size: inherit; }
code { font: var(--mono); }
.dim { color: var(--dim); font-weight: 400; }
.bad { color: var(--bad); font-weight: 600; }
header { display: flex; justify-content: space-between; padding: 10px 14px; }
#mistake { margin: 0; padding: 10px 14px; max-height: 30vh; overflow: auto; font: var(--mono); white-space: pre-wrap; color: var(--bad); background: light-dark(#fef1f0, #3a1d1b); }

main { flex: 1; min-height: 0; display: grid; grid-template-columns: 10fr 9fr 12fr; }
section { display: flex; flex-direction: column; min-width: 0; min-height: 0; }
section + section { border-left: 1px solid var(--line); }
.bar { display: flex; flex-wrap: wrap; align-items: center; gap: 2px; min-height: 40px; padding: 4px 14px; background: var(--bar); border-block: 1px solid var(--line); }
.bar h2 { margin-right: auto; padding-right: 8px; }
button { font: inherit; color: var(--dim); background: none; border: 0; border-radius: 6px; padding: 4px 8px; cursor: pointer; max-width: 10em; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
button:hover { color: var(--text); }
button:disabled { opacity: .5; cursor: default; }
button[aria-pressed=true] { color: var(--accent); background: var(--tint); }
#callers { display: contents; }
#run { padding-inline: 18px; font-weight: 600; color: var(--back); background: var(--accent); }

.editor { position: relative; height: 76px; }
#query, #result { flex: 1; }
.CodeMirror { position: absolute; inset: 0; height: auto; font: var(--mono); color: inherit; background: none; }
.CodeMirror-lines { padding: 8px 0; }
.CodeMirror pre.CodeMirror-line, .CodeMirror pre.CodeMirror-line-like { padding: 0 14px; }
.CodeMirror pre.CodeMirror-placeholder, .CodeMirror-linenumber, .cm-s-default .cm-comment { color: var(--dim); opacity: .8; }
.CodeMirror-gutters { background: var(--back); border: 0; }
.CodeMirror-cursor { border-color: var(--text); }
.CodeMirror-selected, .CodeMirror-focused .CodeMirror-selected { background: var(--tint); }
.cm-s-default .cm-string { color: var(--good); }
.cm-s-default .cm-property { color: var(--accent); }
.cm-s-default :is(.cm-keyword, .cm-atom, .cm-number) { color: light-dark(#9a3f9e, #e2a3e6); }
.CodeMirror-hints { font: var(--mono); background: var(--back); border-color: var(--line); }
.CodeMirror-hint { color: var(--text); }
li.CodeMirror-hint-active { color: var(--accent); background: var(--tint); }

.panel { overflow: auto; padding: 12px 14px; overflow-wrap: anywhere; }
.allowed { --verdict: var(--good); }
.denied { --verdict: var(--bad); }
article { margin-bottom: 12px; padding-left: 10px; border-left: 3px solid var(--verdict, var(--line)); }
article p { margin-top: 2px; }
h3 code { font-weight: 700; }
h4 { margin: 16px 0 4px; }
.verdict, .result { color: var(--verdict, var(--dim)); font-weight: 600; white-space: nowrap; }
.verdict { text-transform: capitalize; }
.tag { padding: 1px 6px; border-radius: 4px; font: var(--mono); font-size: 12px; color: var(--text); background: var(--tint); }
table { width: 100%; border-collapse: collapse; }
td { padding: 3px 10px 3px 0; border-top: 1px solid var(--line); vertical-align: baseline; }
td:first-child { overflow-wrap: normal; }
.log { margin-bottom: 4px; font: var(--mono); font-size: 12px; color: var(--dim); }

@media (max-width: 860px) {
  body { height: auto; }
  main { display: block; }
  #query, #result { flex: none; height: 260px; }
  section + section { border-left: 0; }
}
`;
