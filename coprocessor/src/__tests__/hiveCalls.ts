import type { StageCaller } from './fakeRouter';

/** Ways to call each stage as Hive Router does. */
export function hiveCalls(call: StageCaller) {
  const stage = (name: string, fields: object) =>
    call({ version: 1, stage: `graphql.${name}`, control: 'continue', id: 'id', ...fields });
  return {
    request: (query: string, headers: object = {}, fields: object = {}) =>
      stage('request', {
        ...{ method: 'POST', headers, context: {}, body: { query, variables: {} } },
        ...fields,
      }),
    analysis: (context: object) => stage('analysis', { context }),
    response: (context: object, body: object) =>
      stage('response', { context, status_code: 200, body: JSON.stringify(body) }),
  };
}
