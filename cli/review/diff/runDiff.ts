import { isObjectType, type GraphQLSchema } from 'graphql';
import { compilePolicy, type PolicyOptions } from '../../../coprocessor/src/policy/compilePolicy';
import type { Policy } from '../../../coprocessor/src/policy/Policy';
import { PolicyError, type ProblemKind } from '../../../coprocessor/src/policy/PolicyError';
import { getOrCreate } from '../../../coprocessor/src/support/objects';
import { listCoordinates } from '../audit/listCoordinates';
import { defaultConfig } from '../defaultConfig';
import { draftPolicy } from '../draftPolicy';
import { loadValidProject, readSupergraphFile, type SupergraphFile } from '../loadProject';
import type { Report } from '../reportCommand';
import { count, noteLines, section } from '../wording';
import { comparePolicies, type Change } from './comparePolicies';

export interface DiffOptions {
  readonly config?: string;
  readonly oldConfig?: string;
  readonly strict?: boolean;
}

/** What today's config may get wrong about an earlier schema without changing its guards. */
const OUTDATED: ProblemKind[] = ['unknown-coordinate', 'invalid-selection-set'];

const NO_CONFIG =
  'There is no config here, so each rule name counts as a rule of its own and authSchema is left ' +
  'out. Name one with --config.';
const ONE_CONFIG =
  'Both sides use the same config. To see changes in it too, name the earlier one with --old-config.';

export async function runDiff(
  options: DiffOptions,
  oldFile: string,
  newFile: string,
): Promise<Report> {
  const [oldSupergraph, newSupergraph] = [readSupergraphFile(oldFile), readSupergraphFile(newFile)];
  const hasConfig = (options.config ?? options.oldConfig ?? defaultConfig()) !== undefined;
  const now = hasConfig
    ? await loadValidProject({ config: options.config, supergraph: newFile })
    : undefined;
  const then =
    options.oldConfig === undefined
      ? now
      : await loadValidProject({ config: options.oldConfig, supergraph: oldFile });
  const notes = now ? [...now.notes, ...(then === now ? [ONE_CONFIG] : [])] : [NO_CONFIG];

  const before = readPolicy(oldSupergraph, then?.config, OUTDATED);
  const after = readPolicy(newSupergraph, now?.config, []);
  if (now) assertStarts(newSupergraph, now.config);

  const changes = comparePolicies(before, after);
  if (now?.config.dryRun && !then?.config.dryRun) {
    changes.unshift({ coordinate: 'dryRun', change: 'weaker', before: 'off', after: 'on' });
  }
  const newUnguarded = listCoordinates(after)
    .filter(({ status, coordinate }) => status === 'open' && !hasField(before.schema, coordinate))
    .map(({ coordinate }) => coordinate);
  const failed =
    changes.some(({ change }) => change !== 'stricter') ||
    (options.strict === true && newUnguarded.length > 0);
  const json = { ok: !failed, changes, newUnguarded, notes };
  return { json, lines: toLines(changes, newUnguarded, notes), failed };
}

/** A rule that has since left the config is still a variable, and no policy is an empty one. */
function readPolicy(
  supergraph: SupergraphFile,
  options: PolicyOptions | undefined,
  tolerated: readonly ProblemKind[],
): Policy {
  const { policy, problems } = draftPolicy(supergraph, options ?? { rules: {} });
  const fatal = problems.filter(({ kind }) => !tolerated.includes(kind));
  if (fatal.length > 0) throw new Error(`${supergraph.file}: ${new PolicyError(fatal).message}`);
  return policy;
}

/** A supergraph that has lost every rule is let through, so that the report can list them. */
function assertStarts(supergraph: SupergraphFile, options: PolicyOptions): void {
  try {
    compilePolicy(supergraph, options);
  } catch (error) {
    if (!(error instanceof PolicyError)) throw error;
    if (error.problems.every(({ kind }) => kind === 'no-policy')) return;
    throw new Error(`${supergraph.file}: ${error.message}`, { cause: error });
  }
}

function hasField(schema: GraphQLSchema, coordinate: string): boolean {
  const [typeName = '', field = ''] = coordinate.split('.');
  const type = schema.getType(typeName);
  return isObjectType(type) && field in type.getFields();
}

function toLines(changes: Change[], newUnguarded: string[], notes: string[]): string[] {
  const of = (kind: Change['change']): Change[] => changes.filter(({ change }) => change === kind);
  const [weaker, undecided, stricter] = [of('weaker'), of('undecided'), of('stricter')];
  const totals = [
    `${weaker.length} easier to reach`,
    ...(undecided.length > 0 ? [`${undecided.length} undecided`] : []),
    `${stricter.length} harder to reach`,
    count(newUnguarded.length, 'new unguarded field'),
  ];
  return [
    ...section('Easier to reach', describe(weaker)),
    ...section('Too complex to compare, so treated as easier to reach', describe(undecided)),
    ...section('New unguarded fields', newUnguarded),
    ...section('Harder to reach', describe(stricter)),
    ...noteLines(notes),
    `${totals.join(', ')}.`,
  ];
}

/** Coordinates that changed in the same way share one description. */
function describe(changes: readonly Change[]): string[] {
  const groups = new Map<string, { lines: string[]; coordinates: string[] }>();
  for (const { coordinate, before, after, example = {} } of changes) {
    const lines = [`  before: ${before}`, `  after:  ${after}`];
    const outcomes = Object.entries(example).map(
      ([rule, passes]) => `${rule} ${passes ? 'passes' : 'denies'}`,
    );
    if (outcomes.length > 0) lines.push(`  now admitted when: ${outcomes.join(', ')}`);
    const group = getOrCreate(groups, lines.join(), () => ({ lines, coordinates: [] }));
    group.coordinates.push(coordinate);
  }
  return [...groups.values()].flatMap(({ coordinates, lines }) => [...coordinates, ...lines]);
}
