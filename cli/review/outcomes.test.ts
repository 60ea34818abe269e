import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { needs, supergraphText } from './__tests__/graphs';
import { configText, project } from './__tests__/project';

const { folder, run, json } = project({
  'authz.config.ts': configText(
    `IsUser: hasClaim('user', true), IsAdmin: hasClaim('admin', true),
     Owns: postExecRule({ selectionSet: '{ owner }' })(() => true),
     Crashes: preExecRule()(() => { throw new Error('boom'); })`,
    `baseline: { rules: ['IsUser'] }, hideDenied: true, dropEdges: true,
     redactors: { '<i>': () => '*' },
     attach: ({ type, field }) => !field && 'owner' in type.getFields() && { rules: ['Owns'] },`,
  ),
  'supergraph.graphql': supergraphText(`
    type Query {
      plan: Plan @authz(public: true)
      docs: [Doc] @authz(onDeny: "hide")
      edges: [Edge]
      email: String @authz(rules: [IsAdmin], onDeny: "hide")
      name: String! @authz(rules: [IsAdmin], onDeny: "hide")
      card: String @authz(rules: [IsAdmin], redact: "<i>")
      score(raw: Int ${needs('IsAdmin')}): Int @authz(rules: [IsAdmin], dryRun: true)
      broken: Int @authz(rules: [Crashes], dryRun: true)
    }
    type Plan @authz(public: true) { title: String code: ID @authz(rules: [IsAdmin], redact: "<i>") }
    type Edge { cursor: ID node: Doc }
    type Doc {
      owner: ID
      note: ID @authz(rules: [Owns], dryRun: true)
      key: ID @authz(rules: [Owns], onDeny: "mask") @authz(rules: [IsAdmin], redact: "<i>")
    }`),
  'tried.graphql': supergraphText('type Query { a: Int @authz(rules: [A], dryRun: true) }'),
  'tried.config.ts': configText("A: hasClaim('a', 1)"),
});
const USER = ['--claims', '{"user":true}'];

describe('explain', () => {
  test('names the baseline and each outcome', () => {
    const { status, stdout } = run('explain', '{ plan { title } email name score }', ...USER);
    expect(status).toBe(1);
    expect(stdout).toContain(`Rules that apply
  email (Query.email)
    IsUser: the baseline
    IsAdmin (hide): @authz on Query.email
    => denied by IsAdmin: Unauthorized! (hide)
  name (Query.name)
    IsUser: the baseline
    IsAdmin (hide): @authz on Query.name
    => denied by IsAdmin: Unauthorized! (mask)
  score (Query.score)
    IsUser: the baseline
    IsAdmin (dry run): @authz on Query.score
    on a dry run, would be denied by IsAdmin: Unauthorized!
    => allowed
`);
  });

  test('a redaction is a denial, and a dry run is none even if it crashes', () => {
    expect(json('explain', '{ card }', ...USER)).toMatchObject({
      status: 1,
      outcome: 'redacted',
      checks: [{ action: 'redact', sources: [{ via: 'baseline' }, { redact: '<i>' }] }],
    });
    expect(json('explain', '{ card }', '--claims', '{"user":true,"admin":true}')).toMatchObject({
      status: 0,
      outcome: 'allowed',
    });
    expect(json('explain', '{ score broken }', ...USER)).toMatchObject({
      status: 0,
      outcome: 'allowed',
      notes: [expect.stringContaining('Crashes failed: boom')],
    });
  });

  test('says what is left for the response, also of a node that is not selected', () => {
    const { checks } = json('explain', '{ docs { note key } edges { cursor } }', ...USER);
    const pending = checks.filter(({ verdict }: any) => verdict === 'pending');
    expect(pending.map(({ path, detail }: any) => `${path}: ${detail}`)).toEqual([
      'docs: Owns',
      'docs.note: Owns (dry run)',
      'docs.key: Owns, then a denial by IsAdmin',
      'edges.node: Owns',
    ]);
    expect(pending[0].sources).toEqual([
      { rules: 'Owns', via: 'direct', origin: 'attach', on: 'Doc' },
    ]);
  });

  test('lists what introspection leaves out', () => {
    expect(json('explain', '{ __schema { types { name } } }', ...USER).hidden).toEqual([
      'Query.email',
      'Query.name',
      'Query.score(raw:)',
    ]);
  });
});

describe('audit', () => {
  test('groups by what stops a caller, and shows the outcomes', () => {
    const audit = json('audit', '--strict', '--html', 'audit.html');
    expect(audit).toMatchObject({
      status: 0,
      baseline: 'IsUser',
      hideDenied: true,
      dropEdges: true,
    });
    const at = Object.fromEntries(audit.coordinates.map((entry: any) => [entry.coordinate, entry]));
    expect(at).toMatchObject({
      'Query.plan': { group: 'public', public: true, requires: null },
      'Plan.title': { group: 'public', public: true },
      'Plan.code': { group: 'public', reason: expect.stringContaining('Only a redaction') },
      'Query.edges': { group: 'blanket', status: 'guarded' },
      'Query.score': { group: 'blanket', requires: 'IsUser' },
      'Query.card': { group: 'guarded', requires: 'IsUser and IsAdmin' },
      'Query.docs': { group: 'guarded', valuesOnDeny: 'hide' },
    });
    expect(audit.warnings).toContainEqual({
      coordinate: 'Query.score',
      message: 'IsAdmin is on a dry run, so it is not enforced.',
    });

    const page = readFileSync(join(folder, 'audit.html'), 'utf8');
    for (const text of [
      'baseline: <code>IsUser',
      'IsAdmin (redact with &',
      'Marked public',
      'onDeny is hide',
    ]) {
      expect(page).toContain(text);
    }
    expect(page).not.toContain('<i>');
  });

  test('a field whose only rule is on a dry run is unguarded', () => {
    expect(json('audit', '--strict', '-c', 'tried.config.ts', '-s', 'tried.graphql')).toMatchObject(
      {
        status: 1,
        coordinates: [{ status: 'open', requires: null, sources: [{ dryRun: true }] }],
      },
    );
  });
});
