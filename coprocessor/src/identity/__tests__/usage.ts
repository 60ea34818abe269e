import { allow, defineConfig, type AuthzConfig, type JwtConfig } from '../../index';

const rules = { allow };
declare const name: string;
declare const names: string[];
declare const frozen: readonly string[];
declare const bits: number;
declare const typed: JwtConfig;
const inferred = { secret: 's', algorithms: ['HS256'] };

defineConfig({ rules, jwt: { algorithms: ['RS256', 'EdDSA'] } });
defineConfig({ rules, jwt: { algorithms: ['RS256'] as const } });
defineConfig({ rules, jwt: { algorithms: names } });
defineConfig({ rules, jwt: { algorithms: frozen } });
defineConfig({ rules, jwt: { algorithms: [name, 'RS256', ...names] } });
defineConfig({ rules, jwt: { algorithms: [`RS${bits}` as const] } });
defineConfig({ rules, jwt: typed });
defineConfig({ rules, jwt: inferred });
defineConfig({ rules, jwt: [typed, inferred, { algorithms: ['ES256'] }] });
defineConfig({ rules, jwt: [{ algorithms: ['RS256'] }, { algorithms: ['ES256'] }] });
defineConfig<typeof rules>({ rules, jwt: { algorithms: names } });
export const config: AuthzConfig = defineConfig({ rules, jwt: { algorithms: ['HS256'] } });
defineConfig(config);
defineConfig({ ...config, dryRun: true });

// @ts-expect-error -- misspelt
defineConfig({ rules, jwt: { algorithms: ['RS265'] } });
// @ts-expect-error -- misspelt, beside a right one
defineConfig({ rules, jwt: { algorithms: ['RS256', 'eddsa'] } });
// @ts-expect-error -- never accepted
defineConfig({ rules, jwt: { algorithms: ['none'] } });
// @ts-expect-error -- misspelt, in a list
defineConfig({ rules, jwt: [{ algorithms: ['RS256'] }, { algorithms: ['ES265'] }] });
