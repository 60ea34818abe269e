import assert from 'node:assert/strict';

/** A response must hold one error with this code, and no data. */
export function assertRejected(response: string, code = 'FORBIDDEN'): void {
  const { data = null, errors } = JSON.parse(response) as {
    data?: unknown;
    errors?: { extensions?: { code?: string } }[];
  };
  const codes = errors?.map(({ extensions }) => extensions?.code);
  assert.deepEqual({ data, codes }, { data: null, codes: [code] });
}
