import { isDeepStrictEqual } from 'node:util';
import { isMap, isScalar, LineCounter, parseDocument } from 'yaml';
import { z } from 'zod';
import { ContextKey } from '../../../coprocessor/src/hosts/apollo/protocol';
import type { Settings } from '../../../coprocessor/src/pipeline/StagePipeline';
import { isObject } from '../../../coprocessor/src/support/objects';
import { parseYaml } from '../../../supergraph/files/parseYaml';
import { duration, flag } from '../../../supergraph/gateway/settings';
import type { Finding } from './Finding';

type Problem = [severity: Finding['severity'], key: string, message: string];

/** A router.yaml's values by dotted key. */
type Lookup = (key: string) => unknown;

const ROUTER_DEFAULT_TIMEOUT = '1s';

const STAGES = {
  'router.request': 'no operation is rewritten, so those that need it are refused',
  'supergraph.request': 'no pre-exec rule runs',
  'supergraph.response': 'no post-exec rule runs, and the data that they guard reaches clients',
};

const SKIP_WHEN = [{ response_context: ContextKey.response }, 'skip'];
const SAFE_CONDITIONS = [SKIP_WHEN, SKIP_WHEN.toReversed()].map((eq) => ({ not: { eq } }));

/** Checks that a router.yaml calls the coprocessor as it must. Other settings are not looked at. */
export function checkRouter(text: string, file: string, settings: Settings): Finding[] {
  // CI lacks the secrets that other parts of the file refer to.
  const withDefaults = text.replace(/\$\{((?:env|file)\.(?:(?!:-)[^}])+)\}/g, '${$1:-unset}');
  const shape = z.looseObject({}, 'expected a mapping of router settings');
  const { value } = parseYaml(withDefaults, file, shape, process.env);
  const get: Lookup = (key) =>
    key.split('.').reduce<unknown>((at, name) => (isObject(at) ? at[name] : undefined), value) ??
    undefined;

  const problems = [...coprocessorProblems(get, settings), ...safelistProblems(get, settings)];
  return problems.map(([severity, coordinate, message]) => {
    const line = lineOfKey(text, coordinate);
    return { severity, kind: 'router-config', file, line, coordinate, message };
  });
}

function* coprocessorProblems(get: Lookup, settings: Settings): Generator<Problem, void, void> {
  if (!isObject(get('coprocessor'))) {
    const fix = 'Add the block that "supergraph-authz init" prints.';
    return yield ['error', 'coprocessor', `It is missing, so nothing is enforced. ${fix}`];
  }
  if (!get('coprocessor.url')) {
    yield ['error', 'coprocessor.url', 'It is missing. Give the address that serve listens on.'];
  }
  const timeout = get('coprocessor.timeout') ?? ROUTER_DEFAULT_TIMEOUT;
  const { data: milliseconds, error } = duration.safeParse(timeout);
  if (error) {
    yield ['warning', 'coprocessor.timeout', 'It cannot be read. Write a duration such as 2s.'];
  } else if (milliseconds <= settings.ruleTimeoutMs) {
    yield [
      'warning',
      'coprocessor.timeout',
      `The router waits ${milliseconds} ms and rules may take ${settings.ruleTimeoutMs} ms, so it ` +
        'gives up before a slow rule can be named. Raise it, or lower ruleTimeoutMs.',
    ];
  }
  for (const [stage, effect] of Object.entries(STAGES)) {
    const key = `coprocessor.${stage}`;
    const needs = fieldsNeeded(stage, settings);
    if (isObject(get(key))) {
      yield* stageProblems(get, key, needs);
    } else {
      const fields = needs.map(([name]) => `${name}: ${name === 'context' ? 'all' : true}`);
      yield ['error', key, `Without this stage ${effect}. Add it with { ${fields.join(', ')} }.`];
    }
  }
}

type Need = [field: string, severity: Finding['severity'], purpose: string];

function fieldsNeeded(stage: string, settings: Settings): Need[] {
  const needs: Need[] = [['body', 'error', `read the ${stage.split('.')[1]}`]];
  if (stage === 'supergraph.request') {
    const { jwt, authenticate, routerUrl, contextHeaders } = settings;
    const readsHeaders = jwt ?? authenticate ?? routerUrl ?? contextHeaders[0];
    needs.push(['headers', readsHeaders ? 'error' : 'warning', "read the caller's token"]);
    needs.push(['method', 'error', 'tell a GET from a POST']);
  }
  needs.push(
    stage === 'router.request'
      ? ['context', 'warning', 'tell which supergraph the router runs']
      : ['context', 'error', 'carry its decisions from the request to the response'],
  );
  if (settings.supergraphFromRouter) {
    needs.push(['sdl', 'error', 'get the supergraph, as supergraphFromRouter asks']);
  }
  return needs;
}

function* stageProblems(get: Lookup, stage: string, needs: Need[]): Generator<Problem, void, void> {
  for (const [field, severity, purpose] of needs) {
    const key = `${stage}.${field}`;
    const value = get(key);
    if (field === 'context' ? value === 'all' : isOn(value)) continue;
    let cause = `The coprocessor needs it to ${purpose}.`;
    if (isObject(value)) cause = `The coprocessor needs all of it to ${purpose}.`;
    if (field === 'context' && (isOn(value) || value === 'deprecated')) {
      cause = 'This value gives context keys their Router 1.x names, which are not read.';
    }
    yield [severity, key, `${cause} Write "${field}: ${field === 'context' ? 'all' : true}".`];
  }

  const key = `${stage}.condition`;
  const condition = get(key);
  if (condition === undefined) return;
  if (stage.endsWith('request')) {
    const cause = 'A request that fails it, or lacks what it reads, skips the stage.';
    yield ['error', key, `${cause} Remove the condition.`];
  } else if (!SAFE_CONDITIONS.some((safe) => isDeepStrictEqual(safe, condition))) {
    yield [
      'error',
      key,
      'A response that fails it reaches the client unchecked. Remove it, or write exactly ' +
        `{ not: { eq: [{ response_context: "${ContextKey.response}" }, skip] } }.`,
    ];
  }
}

function* safelistProblems(
  get: Lookup,
  { persistedQueries }: Settings,
): Generator<Problem, void, void> {
  if (!isOn(get('persisted_queries.enabled'))) return;
  const safelist = 'persisted_queries.safelist';
  const hasSafelist = isOn(get(`${safelist}.enabled`));
  if (!persistedQueries) {
    const fix = "Set persistedQueries.manifest in the coprocessor's config.";
    return yield hasSafelist
      ? ['error', safelist, `It would refuse every operation that has to be rewritten. ${fix}`]
      : ['warning', 'persisted_queries', `An operation sent by id cannot be rewritten. ${fix}`];
  }
  if (hasSafelist && isOn(get(`${safelist}.require_id`)) && !persistedQueries.requireId) {
    yield [
      'error',
      `${safelist}.require_id`,
      'A listed operation that is sent as text would get past it when it is rewritten. ' +
        "Set persistedQueries.requireId in the coprocessor's config.",
    ];
  }
}

function isOn(value: unknown): boolean {
  return flag.safeParse(value).data === true;
}

/** The line of a key or, if it is missing, of the nearest one above it. */
function lineOfKey(text: string, path: string): number {
  const lineCounter = new LineCounter();
  let node: unknown = parseDocument(text, { lineCounter }).contents;
  let offset = 0;
  for (const name of path.split('.')) {
    const pairs = isMap(node) ? node.items : [];
    const pair = pairs.find(({ key }) => isScalar(key) && key.value === name);
    if (!isScalar(pair?.key)) break;
    offset = pair.key.range?.[0] ?? offset;
    node = pair.value;
  }
  return Math.max(1, lineCounter.linePos(offset).line);
}
