import { toMarkdown } from './renderDiff';

const NONE = {
  ok: true,
  changes: [],
  outcomeChanges: [],
  codeChanges: [],
  newUnguarded: [],
  newBlanket: [],
  notes: [],
};

test('Markdown for no change is a heading and the totals', () => {
  expect(toMarkdown(NONE)).toEqual([
    '## Authorization diff: passed',
    '',
    '0 easier to reach, 0 harder to reach, 0 new unguarded fields.',
  ]);
});

test("a user's text cannot leave its code block", () => {
  const key = '````\n```\r<img src=x> @team [a](b)';
  const codeChanges = [{ key, change: 'changed', causes: ['```'] }] as const;
  expect(toMarkdown({ ...NONE, ok: false, codeChanges, notes: ['# <b>'] }).slice(4)).toEqual([
    '### Code changed, and may admit more',
    '',
    '`````text',
    '````\\u000a```\\u000d<img src=x> @team [a](b)',
    '  ```',
    '`````',
    '',
    '### Notes',
    '',
    '```text',
    '# <b>',
    '```',
  ]);
});
