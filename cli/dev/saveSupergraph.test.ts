import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../../supergraph/__tests__/scratch';
import { saveSupergraph } from './saveSupergraph';

const SDL = 'schema @link(url: "https://specs.apollo.dev/join/v0.5") { query: Query }';

test('replaces an older supergraph, but not a reformatted one or another kind of file', () => {
  const files = {
    older: `${SDL} scalar A`,
    same: `# Formatted.\n${SDL}`,
    other: 'type A { a: ID }',
  };
  const folder = scratch(files);
  saveSupergraph(join(folder, 'older'), SDL);
  saveSupergraph(join(folder, 'same'), SDL);
  expect(() => saveSupergraph(join(folder, 'other'), SDL)).toThrow('It is not overwritten');
  const saved = Object.keys(files).map((name) => readFileSync(join(folder, name), 'utf8'));
  expect(saved).toEqual([SDL, files.same, files.other]);
});
