import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { GraphQLError } from 'graphql';
import { readSettings } from '../../../coprocessor/src/server/readSettings';
import { Service } from '../../../coprocessor/src/server/Service';
import type { Settings } from '../../../coprocessor/src/pipeline/StagePipeline';
import { messageOf } from '../../../coprocessor/src/support/messageOf';
import { composeUnchecked, loadSubgraphs } from '../../../supergraph/compose';
import { readText } from '../../../supergraph/files/readText';
import {
  loadProject,
  loadSupergraph,
  parseSupergraph,
  type Project,
  type ProjectOptions,
} from '../loadProject';
import type { Report } from '../reportCommand';
import { count, noteLines, shortPath } from '../wording';
import { checkPolicy } from './checkPolicy';
import { checkRouter } from './checkRouter';
import type { Finding, Unplaced } from './Finding';
import { Locator } from './Locator';

export interface CheckOptions extends ProjectOptions {
  /** `false` leaves the file out even if it is there. */
  readonly subgraphs?: string | false;
  readonly router?: string | false;
  readonly strict?: boolean;
}

/** What has been looked at and found so far. */
interface Progress {
  readonly checked: string[];
  readonly notes: string[];
  findings: Finding[];
}

export async function runCheck(options: CheckOptions): Promise<Report> {
  const project = await loadProject(options);
  const { configFile, notes } = project;
  const progress: Progress = { checked: [configFile], notes, findings: [] };
  const beside = (given: string | false | undefined, name: string): string | undefined => {
    const file = join(dirname(configFile), name);
    return (given ?? (existsSync(file) && file)) || undefined;
  };

  const settings = checkConfig(project, progress);
  if (!settings) {
    notes.push('Nothing else is checked until the config is valid.');
    return toReport(progress, options);
  }
  await checkSchemas(project, beside(options.subgraphs, 'supergraph.yaml'), progress);
  const router = beside(options.router, 'router.yaml');
  if (router === undefined) {
    notes.push('No router.yaml was checked. Name one with --router.');
  } else {
    progress.findings.push(...checkRouter(readText(router), router, settings));
    progress.checked.push(router);
  }
  return toReport(progress, options);
}

function checkConfig(
  { config, configFile, lacksKey }: Project,
  { findings }: Progress,
): Settings | undefined {
  const locator = new Locator(configFile);
  let settings: Settings | undefined;
  try {
    settings = readSettings(config);
    // Start-up itself reads the key and the manifest. The supergraph has a check of its own.
    new Service({
      ...config,
      jwt: lacksKey ? undefined : config.jwt,
      supergraph: undefined,
      supergraphSdl: undefined,
      supergraphFromRouter: true,
      logLevel: 'silent',
    }).close();
  } catch (error) {
    findings.push(...configProblems(messageOf(error)).map((problem) => locator.place(problem)));
  }
  if (settings?.dryRun) {
    const message = 'Denials are logged and nothing is enforced. Turn it off to guard the graph.';
    const finding = {
      severity: 'warning',
      kind: 'dry-run',
      coordinate: 'dryRun',
      message,
    } as const;
    findings.push(locator.place(finding));
  }
  return settings;
}

/** A config's error has a `key: message` line for each wrong key, or is one sentence. */
function configProblems(text: string): Unplaced[] {
  const listed = [...text.matchAll(/^ {2}(\S+): (.*)$/gm)].map((match) => match.slice(1));
  const key = text.startsWith('jwt') ? 'jwt' : 'persistedQueries.manifest';
  return (listed.length > 0 ? listed : [[key, text]]).map(([coordinate = '', message = '']) => ({
    severity: 'error',
    kind: 'invalid-config',
    coordinate,
    message,
  }));
}

async function checkSchemas(
  project: Project,
  subgraphsFile: string | undefined,
  progress: Progress,
): Promise<void> {
  const { config, configFile } = project;
  const subgraphs = subgraphsFile === undefined ? [] : await loadSubgraphs(subgraphsFile);
  const hasSupergraph = Boolean(config.supergraph ?? config.supergraphSdl);
  const composed = !hasSupergraph && subgraphs.length > 0 && composeUnchecked(subgraphs);
  try {
    const supergraph = composed
      ? parseSupergraph(composed, '(composed supergraph)')
      : loadSupergraph(project);
    const found = checkPolicy(config, configFile, supergraph, subgraphs);
    progress.findings = progress.findings.concat(found);
    progress.checked.push(supergraph.file);
  } catch (error) {
    if (!hasSupergraph) throw error;
    progress.findings.push(unreadableSupergraph(project, error));
    return;
  }
  if (subgraphsFile !== undefined) progress.checked.push(subgraphsFile);
  else {
    progress.notes.push(
      'Rules that composition dropped cannot be found without the subgraphs. Name a ' +
        'supergraph.yaml with --subgraphs.',
    );
  }
}

function unreadableSupergraph({ config, configFile }: Project, error: unknown): Finding {
  const file = config.supergraph && shortPath(config.supergraph);
  const fix = file ? ` Write it with: supergraph-authz compose --output ${file}` : '';
  const finding = new Locator(configFile).place({
    severity: 'error',
    kind: 'invalid-supergraph',
    coordinate: file ? 'supergraph' : 'supergraphSdl',
    message: messageOf(error) + fix,
  });
  const { cause } = error as Error;
  const line = cause instanceof GraphQLError ? cause.locations?.[0]?.line : undefined;
  return file && line ? { ...finding, file, line } : finding;
}

function toReport({ checked, notes, findings }: Progress, { strict }: CheckOptions): Report {
  const errors = findings.filter(({ severity }) => severity === 'error');
  const warnings = findings.filter(({ severity }) => severity === 'warning');
  const sorted = [...errors, ...warnings];
  const failed = (strict ? findings : errors).length > 0;
  const total = `${count(errors.length, 'error')}, ${count(warnings.length, 'warning')}`;
  const lines = [
    ...sorted.flatMap(({ file, line, severity, kind, coordinate, message }) => [
      `${file}:${line}: ${severity}: ${coordinate} [${kind}]`,
      ...message.split('\n').map((part) => `  ${part}`),
      '',
    ]),
    ...noteLines(notes),
    `Checked ${checked.join(', ')}: ${findings.length > 0 ? total : 'no problems'}.`,
  ];
  return { json: { ok: !failed, checked, findings: sorted, notes }, lines, failed };
}
