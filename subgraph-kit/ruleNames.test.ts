import { join } from 'node:path';
import ts from 'typescript';

const decorated = (entry: string, uses: string) => `
  import { AuthZ as Untyped } from './${entry}';
  const AuthZ = Untyped<RuleName>;
  export ${uses}`;

/** Each `NAME` is a place where the compiler has to check a rule's name, and each `OUTCOME` an outcome. */
const SOURCES = {
  'graphql-js': `
    import { GraphQLID, GraphQLObjectType } from 'graphql';
    import { authzExtensions } from './index';
    const authz = authzExtensions<RuleName>;
    new GraphQLObjectType({
      name: 'User',
      extensions: authz({
        rules: [NAME],
        onDeny: OUTCOME,
        public: true,
        compositeRules: [{ or: [NAME] }],
        deepCompositeRules: [{ and: [{ not: { id: NAME } }] }],
      }),
      fields: { id: { type: GraphQLID, extensions: authz({ rules: [NAME], redact: 'Last4', dryRun: true }) } },
    });`,
  TypeGraphQL: decorated(
    'type-graphql',
    `@AuthZ({ rules: [NAME] }) class User {
      @AuthZ({ rules: [NAME], onDeny: OUTCOME, dryRun: true, public: true }) email = '';
      @AuthZ({ compositeRules: [{ not: [NAME] }] })
      posts(@AuthZ({ rules: [NAME] }) drafts: boolean) {}
    }`,
  ),
  NestJS: decorated(
    'nestjs',
    `@AuthZ({ rules: [NAME] }) class User {
      @AuthZ({ rules: [NAME], onDeny: OUTCOME, dryRun: true, public: true }) email = '';
      @AuthZ({ compositeRules: [{ not: [NAME] }] }) posts() {}
    }`,
  ),
  Pothos: `
    import SchemaBuilder from '@pothos/core';
    import { authzPlugin } from './pothos';
    const builder = new SchemaBuilder<{ AuthZRule: RuleName }>({
      plugins: [authzPlugin(SchemaBuilder)],
      authz: { rules: ['IsAdmin'], redactors: ['Last4'] },
    });
    builder.objectRef<object>('User').implement({ authz: { rules: [NAME] } });
    builder.interfaceRef<object>('Node').implement({ authz: { rules: [NAME] } });
    builder.inputType('Filter', { fields: (t) => ({ by: t.id({ authz: { rules: [NAME] } }) }) });
    builder.queryType({
      authz: { rules: [NAME] },
      fields: (t) => ({
        email: t.string({
          authz: { rules: [NAME], onDeny: OUTCOME, dryRun: true, public: true },
          args: { raw: t.arg.boolean({ authz: { rules: [NAME] } }) },
          resolve: () => '',
        }),
      }),
    });`,
};

const fileOf = (framework: string, name: string) =>
  join(__dirname, `${framework}.${name}.ts`).replaceAll('\\', '/');
let program: ts.Program;

beforeAll(() => {
  const files = new Map<string, string>();
  for (const [framework, source] of Object.entries(SOURCES)) {
    for (const name of ['IsAdmin', 'Typo', 'Outcome']) {
      const text = source
        .replaceAll('NAME', name === 'Typo' ? "'Typo'" : "'IsAdmin'")
        .replaceAll('OUTCOME', name === 'Outcome' ? "'skip'" : "'hide'");
      files.set(fileOf(framework, name), `type RuleName = 'IsAdmin' | 'IsEditor';${text}`);
    }
  }
  const options: ts.CompilerOptions = {
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.Node16,
    strict: true,
    experimentalDecorators: true,
    skipLibCheck: true,
    types: ['node'],
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (file) => files.get(file) ?? ts.sys.readFile(file);
  program = ts.createProgram([...files.keys()], options, host);
}, 120_000);

/** The text that each compile error points at. */
function errorsIn(framework: string, name: string): string[] {
  const file = program.getSourceFile(fileOf(framework, name))!;
  return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
    ({ start = 0, length = 0 }) => file.text.slice(start, start + length),
  );
}

test.each(Object.entries(SOURCES))(
  'with %s, only a known outcome compiles',
  (framework, source) => {
    expect(errorsIn(framework, 'Outcome')).toEqual(source.match(/OUTCOME/g)!.map(() => 'onDeny'));
  },
);

test.each(Object.entries(SOURCES))(
  'with %s, only a known rule name compiles',
  (framework, source) => {
    expect(errorsIn(framework, 'IsAdmin')).toEqual([]);
    const places = source.match(/NAME/g)!;
    expect(errorsIn(framework, 'Typo')).toEqual(
      places.map(() => expect.stringMatching(/^('Typo'|not)$/)),
    );
  },
);
