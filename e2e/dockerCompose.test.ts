import { spawnSync } from 'node:child_process';
import { parse } from 'yaml';
import { SERVICES } from './__tests__/ComposeStack';
import { launch } from './__tests__/launch';

// `config` only reads the file: it needs no Docker engine.
const installed = spawnSync('docker-compose', ['--version']).status === 0;
const testWithCompose = installed || process.env.CI === 'true' ? test : test.skip;

async function readServices(...options: string[]): Promise<Record<string, any>> {
  const env = { APOLLO_KEY: 'a-key', APOLLO_GRAPH_REF: 'a-graph@current' };
  const { code, stdout, stderr } = await launch('docker-compose', [...options, 'config'], { env })
    .exited;
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return parse(stdout).services;
}

testWithCompose(
  'every service has a health check, and only the entries publish a port',
  async () => {
    const services = await readServices('--profile', 'router');
    const having = (key: string) =>
      Object.keys(services)
        .filter((name) => services[name][key])
        .sort();
    expect(having('healthcheck')).toEqual([...SERVICES, 'router'].sort());
    expect(having('ports')).toEqual(['gateway', 'router']);
    expect(having('profiles')).toEqual(['router']);
    expect(services.router.environment).toEqual({
      ...services.gateway.environment,
      APOLLO_KEY: 'a-key',
      APOLLO_GRAPH_REF: 'a-graph@current',
    });
  },
);
