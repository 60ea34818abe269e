import type { AuthzConfig } from 'supergraph-authz';
import { blog } from '../../__tests__/blog';

const hosts: Array<ReturnType<typeof blog>> = [];
afterEach(() => {
  hosts.splice(0).forEach(({ app }) => app.close());
  jest.restoreAllMocks();
});

/** A coprocessor for one test. `who` gives the subject, "anonymous", or the refusal's status. */
export function coprocessorWith(jwt: AuthzConfig['jwt'], config: Partial<AuthzConfig> = {}) {
  const host = blog({ jwt, ...config });
  hosts.push(host);
  const who = async (sent: string | object) => {
    const headers = typeof sent === 'string' ? { authorization: [`Bearer ${sent}`] } : sent;
    const { control } = await host.supergraphRequest({ query: '{ account }' }, headers);
    return control.break ?? host.seen.at(-1).context.user?.sub ?? 'anonymous';
  };
  const failures = () => host.logs.filter(({ msg }) => msg === 'key set not loaded');
  return { ...host, who, failures };
}

/** Moves the date and stops it there. Timers run as before. */
export function advance(seconds: number): void {
  const later = Date.now() + seconds * 1000;
  jest.spyOn(Date, 'now').mockReturnValue(later);
}
