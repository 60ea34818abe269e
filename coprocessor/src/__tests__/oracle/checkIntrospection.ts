import { buildClientSchema, getIntrospectionQuery, parse, validateSchema } from 'graphql';
import { describeWorld, HOSTS } from './checkScenario';
import { check, report } from './compare';
import { Hosts } from './Hosts';
import { coordinatesIn, findHidden, type WhyHidden } from './reference/findHidden';
import { Reference } from './reference/Reference';
import type { Scenario } from './Scenario';
import type { Tally } from './Tally';

const query = getIntrospectionQuery({ descriptions: false });
const document = parse(query);
const data = { seed: 0, nulls: 0, failures: 0, nonNullFailures: 0 };

const REASONS: WhyHidden[] = [
  'denied',
  'its type',
  'a required argument',
  'its last field or member',
  "an implementer's",
  'the last way to reach it',
];

/** With `hideDenied`, each caller gets a valid schema that has just what the reference leaves. */
export async function checkIntrospection({ world }: Scenario, tally: Tally): Promise<void> {
  const { schema, guards } = new Reference(world);
  const host = HOSTS[world.sdl.length % HOSTS.length];
  const send = new Hosts(world)[host]({ onDeny: 'reject', dryRun: false, hideDenied: true });

  // The first caller comes again, and is answered from the cache.
  for (const caller of ['ann', 'bob', 'cy', 'ann']) {
    const hidden = findHidden(schema, guards.reject, caller);
    const isHidden = (coordinate: string) =>
      coordinate
        .split('.')
        .some((_, last, parts) => hidden.has(parts.slice(0, last + 1).join('.')));
    const expected = coordinatesIn(schema).filter((coordinate) => !isHidden(coordinate));
    if (hidden.has('Query')) expected.push('Query', 'Query._');

    const operation = { query, requests: [], hasCollision: false };
    const { body } = await send(operation, document, { caller, variables: {}, data });
    try {
      check(!body.errors, `Introspection failed: ${JSON.stringify(body.errors)}`);
      const visible = buildClientSchema(body.data);
      const problems = validateSchema(visible);
      check(problems.length === 0, `The schema is not valid: ${problems}`);
      const actual = coordinatesIn(visible);
      const shown = actual.filter((coordinate) => !expected.includes(coordinate));
      check(shown.length === 0, `These are not hidden: ${shown}`);
      const lost = expected.filter((coordinate) => !actual.includes(coordinate));
      check(lost.length === 0, `These are hidden for no reason: ${lost}`);
    } catch (error) {
      throw report(error as Error, { ...describeWorld(world), host, caller, hidden: [...hidden] });
    }

    const reasons = new Set(hidden.values());
    tally.add({
      cases: true,
      'no query left': hidden.has('Query'),
      'an input hidden': [...hidden.keys()].some((each) => /^In\.|\..*\./.test(each)),
      ...Object.fromEntries(REASONS.map((why) => [`hidden: ${why}`, reasons.has(why)])),
    });
  }
}
