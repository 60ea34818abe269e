import { parse, validate } from 'graphql';
import { compare, Disagreement, type Bound } from './compare';
import { PRELUDE } from './generate/printTypes';
import { Hosts, type Mode, type Outcome } from './Hosts';
import { Reference, type Expectation } from './reference/Reference';
import { isForbidden, isSame, isWithheld, nullOn } from './responses';
import type { Operation, Scenario } from './Scenario';
import type { Tally } from './Tally';

/**
 * Runs each request of a scenario in each mode, on each host, and compares it with the reference.
 * A case is one request in one mode.
 */
export async function checkScenario({ world, operations }: Scenario, tally: Tally): Promise<void> {
  const reference = new Reference(world);
  const hosts = new Hosts(world);
  const onDeny = ['reject', 'mask', 'filter'] as const;
  const modes: Mode[] = [
    ...onDeny.map((each) => ({ onDeny: each, dryRun: false })),
    { onDeny: onDeny[world.sdl.length % 3], dryRun: true },
  ];
  const setups = modes.map((mode) => ({
    mode,
    sends: { wrapExecuteFn: hosts.wrapExecuteFn(mode), coprocessor: hosts.coprocessor(mode) },
  }));

  for (const operation of operations) {
    const document = parse(operation.query);
    if (validate(reference.schema, document).length > 0) continue;
    const emitted = new Map<unknown, string>();
    for (const request of operation.requests) {
      const expected = reference.expect(document, operation.operationName, request);
      for (const { mode, sends } of setups) {
        let outcome: Outcome | undefined;
        let bound: Bound | undefined;
        for (const [host, send] of Object.entries(sends)) {
          try {
            outcome = await send(operation, document, request);
            bound = compare(expected, outcome, mode);
            if (outcome.emitted === undefined) continue;
            if ((emitted.get(send) ?? outcome.emitted) !== outcome.emitted) {
              throw new Disagreement('Two callers ran different texts');
            }
            emitted.set(send, outcome.emitted);
          } catch (error) {
            const { rules, authSchema } = world.policy;
            const { strict, lenient } = expected[mode.onDeny === 'filter' ? 'filter' : 'mask'];
            throw report(error as Error, {
              schema: world.sdl.replace(PRELUDE, ''),
              strict: world.policy.strict,
              rules,
              authSchema,
              query: operation.query,
              request: { host, ...mode, operationName: operation.operationName, ...request },
              emitted: outcome?.emitted,
              'unexpected rule calls': [...(outcome?.calls ?? [])].filter(
                (call) => !expected.calls.has(call),
              ),
              engine: outcome?.body,
              reference: mode.dryRun ? expected.unguarded : strict.result,
              'reference, with nothing bubbling': lenient.result,
              'denied up front': expected.upFront.reasons,
            });
          }
        }
        tally.add(eventsOf(operation, expected, outcome!, mode, bound!));
      }
    }
  }
}

function report(error: Error, facts: object): Error {
  const lines = Object.entries(facts).map(
    ([name, fact]) => `${name}: ${typeof fact === 'string' ? fact : JSON.stringify(fact)}`,
  );
  error.message = [error.message, ...lines].join('\n\n');
  return error;
}

function eventsOf(
  operation: Operation,
  expected: Expectation,
  { body, emitted, keptLocations }: Outcome,
  { onDeny, dryRun }: Mode,
  bound: Bound,
) {
  const errors: any[] = body.errors ?? [];
  const masked = errors.filter((error) => isForbidden(error) && error.path);
  const masks = !dryRun && onDeny !== 'reject' && 'data' in body;
  return {
    cases: true,
    'bound: exact': bound === 'exact',
    'bound: same data': bound === 'same data',
    'bound: no more data': bound === 'no more data',
    'bound: locations left in the rewritten text': keptLocations,
    allowed: !dryRun && isSame(body, expected.unguarded),
    'allowed by a post-exec rule':
      !dryRun && expected.calls.size && isSame(body, expected.unguarded),
    'dry run': dryRun,
    'rejected up front': emitted === undefined,
    'rejected after execution': errors[0]?.extensions?.executed,
    masked: masked.length,
    'masked and not fetched': masks && expected.mask.lenient.unfetched.size,
    filtered: masks && onDeny === 'filter' && expected.filter.strict.filtered,
    'denial bubbled': masked.some(({ path }) => nullOn(body.data, path)!.length < path.length),
    'fragment denied in one scope only': expected.upFront.shared.size,
    'input failed': expected.hasFailedInput,
    'null refused by strict': expected.hasRefusedNull,
    "a factory's rule ran": [...expected.calls].some((call) => /^R\d+\(/.test(call)),
    'error withheld': errors.some(isWithheld),
    'alias collision': operation.hasCollision,
    rewritten: emitted !== undefined && emitted !== operation.query,
    mutation: expected.isMutation,
  };
}
