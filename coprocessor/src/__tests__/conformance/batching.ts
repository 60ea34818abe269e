import DataLoader from 'dataloader';
import { postExecRule } from 'supergraph-authz';
import type { HostFactory } from './Host';
import { useGraph } from './useGraph';

export function batching(createHost: HostFactory) {
  describe('async rules on a list', () => {
    const queries: number[] = [];
    const loader = new DataLoader(
      async (ids: readonly string[]) => (queries.push(ids.length), ids.map((id) => id !== '13')),
      { cache: false },
    );
    const rows = Array.from({ length: 1000 }, (_, id) => ({ id, cell: 1 }));
    const onRow = postExecRule({ selectionSet: '{ id }' })((_, __, row) => loader.load(row.id));
    const onCell = postExecRule({ selectionSet: '{ id }' })((_, __, ___, row) =>
      loader.load(row.id),
    );
    const { ask } = useGraph(
      createHost,
      `type Row @authz(rules: [onRow]) { id: ID!, cell: Int @authz(rules: [onCell]) }
      type Query { rows: [Row!]! }`,
      { rows },
      { rules: { onRow, onCell }, onDeny: 'filter', ruleTimeoutMs: 20_000 },
    );

    it('start in one tick, so that a DataLoader makes one query for each level', async () => {
      expect(await ask('{ rows { cell } }')).toEqual({
        data: { rows: Array(999).fill({ cell: 1 }) },
      });
      expect(queries).toEqual([1000, 999]);
    });
  });
}
