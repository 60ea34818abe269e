import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { freePorts } from '../../supergraph/__tests__/freePorts';
import { PATIENT, ROOT, launch, type Launched } from './launch';

const PORTS = { gateway: 4000, users: 4001, posts: 4002, comments: 4003, coprocessor: 4010 };

export type Service = keyof typeof PORTS;
export const SERVICES = Object.keys(PORTS) as Service[];
export const SUBGRAPHS: Service[] = ['users', 'posts', 'comments'];

const { services } = parse(readFileSync(join(ROOT, 'docker-compose.yml'), 'utf8'), { merge: true });

interface Changes {
  env?: Record<string, string | undefined>;
  /** Appended, so they win over the same options in the compose file. */
  args?: string[];
}

/**
 * Runs the commands and environments of docker-compose.yml as local processes. Only addresses
 * change: each host becomes loopback, and each port a free one.
 */
export class ComposeStack {
  private constructor(private readonly ports: Map<string, number>) {}

  static async create(): Promise<ComposeStack> {
    const free = await freePorts(SERVICES.length);
    return new ComposeStack(new Map(SERVICES.map((name, i) => [String(PORTS[name]), free[i]!])));
  }

  url(service: Service): string {
    return this.localize(`http://${service}:${PORTS[service]}/`);
  }

  async start(
    service: Service,
    { env, args = [] }: Changes = {},
  ): Promise<Launched & { url: string }> {
    const { command, environment = {} } = services[service];
    const variables = Object.entries<string>(environment).map(([k, v]) => [k, this.localize(v)]);
    const launched = launch(process.execPath, [...this.localize(command).split(' '), ...args], {
      env: { ...PATIENT, ...Object.fromEntries(variables), ...env },
    });
    const lines = (await launched.printed('"msg":"listening"')).split('\n');
    const { url } = JSON.parse(lines.find((line) => line.includes('"msg":"listening"'))!);
    return { ...launched, url };
  }

  /** The exit code of the service's own health check. */
  async checkHealth(service: Service): Promise<number | null> {
    const [, command, ...args] = services[service].healthcheck.test.map((part: string) =>
      this.localize(part),
    );
    return (await launch(command, args).exited).code;
  }

  /** How many operations of a kind the subgraphs have run between them. */
  async operationsRun(kind: 'query' | 'mutation'): Promise<number> {
    const reports = await Promise.all(
      SUBGRAPHS.map(async (name): Promise<any> => (await fetch(`${this.url(name)}health`)).json()),
    );
    return reports.reduce((sum, { operations }) => sum + operations[kind], 0);
  }

  private localize(text: string): string {
    const hosts = SERVICES.flatMap((name) => [
      name,
      ...(services[name].networks?.default.aliases ?? []),
    ]);
    return text
      .replace(/\$\{(\w+):-(.*?)\}/g, (_, name, fallback) => process.env[name] || fallback)
      .replace(new RegExp(`(?<=//)(${hosts.join('|')})(?=:)|0\\.0\\.0\\.0`, 'g'), '127.0.0.1')
      .replace(/\b40\d\d\b/g, (port) => String(this.ports.get(port)));
  }
}
