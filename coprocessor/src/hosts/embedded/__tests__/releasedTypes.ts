// What compiled against version 0.1, and has to go on compiling.
import { authzExtensions, type AuthzArguments } from '../../../../../subgraph-kit';
import {
  allow,
  and,
  defineConfig,
  not,
  preExecRule,
  type AuthSchema,
  type AuthzConfig,
  type IAuthConfig,
  type IExtensionsData,
  type InstantiableRule,
  type JwtConfig,
  type RulesObject,
} from '../../../index';

const rules = { allow, Own: preExecRule()((context: { db: object }) => context.db) };
const config = defineConfig({ rules, jwt: { secret: 's', algorithms: ['HS256'] } });
declare const typed: AuthzConfig;
for (const { jwt } of [config, typed, defineConfig(typed), defineConfig({ rules })]) {
  const entry: JwtConfig = jwt!;
  defineConfig({ rules, jwt: { ...entry, secret: jwt?.secret, algorithms: jwt!.algorithms } });
}
export const general: AuthzConfig = config;
export const specific: AuthzConfig<typeof rules> = defineConfig<typeof rules>({
  rules,
  context: ({ claims }) => claims,
  authSchema: { Post: { __authz: { rules: ['allow'] } } },
});

declare const name: string;
declare const declared: AuthSchema;
declare const entry: IAuthConfig;
declare const anyRules: RulesObject;
const inferred = { Post: { __authz: { rules: ['allow'] } } };
defineConfig({ rules, authSchema: inferred });
defineConfig({ rules, authSchema: declared });
defineConfig({ rules, authSchema: undefined });
defineConfig({ rules, authSchema: name ? inferred : undefined });
defineConfig({ rules, authSchema: { ...declared, User: { __authz: { rules: ['Own'] } } } });
defineConfig({ rules, authSchema: { A: { __authz: entry }, B: { __authz: { rules: ['Own'] } } } });
defineConfig({ rules, authSchema: { [name]: { __authz: { rules: [name, 'Own'] } } } });
defineConfig({ rules, authSchemaKey: 'x', authSchema: { A: { x: { rules: ['Own'] } } } });
defineConfig({ rules: anyRules, authSchema: { A: { __authz: { rules: ['Any'] } } } });

export function configFor<Rules extends RulesObject>(given: Rules, authSchema: AuthSchema) {
  const made: AuthzConfig<Rules> = defineConfig({ rules: given, authSchema, context: () => 1 });
  const inline = defineConfig({
    rules: { ...given, allow },
    authSchema: { A: { __authz: { rules: ['allow'] } } },
  });
  return [made, inline];
}

export const all = <Rule extends InstantiableRule>(list: Rule[]): InstantiableRule => and(list);
export const negations: InstantiableRule[] = [allow].map((rule) => not(rule));
declare const args: AuthzArguments;
export const names: readonly string[] = [...entry.rules!, ...args.rules!];

export const wrap = <Schema extends AuthSchema>(authSchema: Schema) => [
  defineConfig({ rules, authSchema }),
  defineConfig({ rules, authSchema: { ...authSchema, A: { __authz: { rules: ['allow'] } } } }),
];
export const extensions: IExtensionsData = authzExtensions({ rules: ['allow'] });

defineConfig(config);
defineConfig({ ...config, dryRun: true });
defineConfig<typeof rules>(specific);
defineConfig({ ...typed, rules });
export const again = <Rules extends RulesObject>(given: AuthzConfig<Rules>) =>
  defineConfig<Rules>(given);
