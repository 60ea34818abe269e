import { parse } from 'graphql';
import { allow, hasScope, or } from 'supergraph-authz';
import { compose, federationLink } from '../../../../subgraph-kit/__tests__/compose';
import { draftPolicy } from '../../draftPolicy';
import { parseSupergraph } from '../../loadProject';
import { listSubjects } from './listSubjects';

test('compares as code whatever a formula does not settle', () => {
  const sdl = `${federationLink('"@policy"')} type Query { a: Int @policy(policies: [["Asked"]]) }`;
  const supergraph = parseSupergraph(compose([parse(sdl)]), 'supergraph');
  const [A, B] = [hasScope('a'), hasScope('b')];
  const rules = { A, B, Named: or(A, B), Inline: or(A, hasScope('c')), Asked: or(A), Open: allow };
  const version = (config: any) => ({ config, policy: draftPolicy(supergraph, config).policy });
  const subjects = listSubjects(
    version({ rules, logLevel: 'info', dryRun: false }),
    version({ rules: { ...rules, New: hasScope('d') }, context: () => ({}), allowVoidRules: true }),
    supergraph,
  );
  expect(Object.fromEntries(subjects.map(({ keys, as }) => [keys.at(-1), as]))).toEqual({
    ...{ A: 'code', B: 'code', Named: 'logic', Inline: 'code', Asked: 'code', Open: 'logic' },
    ...{ New: 'ignored', logLevel: 'ignored', dryRun: 'logic', context: 'code' },
    allowVoidRules: [undefined, true],
  });
});
