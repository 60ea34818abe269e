import assert from 'node:assert/strict';
import { Lexer, Source, TokenKind } from 'graphql';
import { githubGraph, NODE_MARK } from './github';
import { OPERATIONS } from './githubOperations';
import type { Graph } from './Graph';
import { atMost, figure, type Row } from './measure';
import { GUEST, READER, STRANGER, tokenFor } from './policies';
import { Processes } from './Processes';
import { recordStages, type Recorded } from './recordStages';
import type { Server } from './Server';

/** The tokens that the rewrite adds to each operation, under whichever `onDeny` adds the most. */
export async function tokens(): Promise<Row[]> {
  const graph = await githubGraph();
  return Processes.during(async (processes) => {
    const outcomes = ['reject', 'filter', 'mask'] as const;
    const servers = await Promise.all(
      outcomes.map((onDeny) => processes.serve(graph.sdl, 'GITHUB_POLICY', { onDeny })),
    );
    const rows: Row[] = [];
    for (const [name, query] of Object.entries(OPERATIONS)) {
      const own = countTokens(query);
      const added: number[] = [];
      for (const server of servers) {
        added.push(countTokens(await checkedRewrite(server, graph, query)) - own);
      }
      const most = Math.max(...added);
      rows.push({
        measure: `Tokens added: ${name}`,
        figure: most.toLocaleString('en'),
        goal: atMost(3 * own + 30, most),
        from: `${figure(most / own)} times its ${own}; ${outcomes.map((outcome, n) => `${outcome} ${added[n]}`).join(', ')}`,
      });
    }
    return rows;
  });
}

/** The rewrite, once it has been seen to let the owner through and nobody else. */
async function checkedRewrite(server: Server, graph: Graph, query: string): Promise<string> {
  const ask = (claims: object): Promise<Recorded> =>
    recordStages(server.call, graph, query, tokenFor(claims));
  const { rewritten, response } = await ask(READER);
  assert.equal(response, graph.answer(query));
  for (const claims of [GUEST, STRANGER]) {
    const denied = (await ask(claims)).response;
    assert.notEqual(denied, response);
    assert.ok(!denied.includes(NODE_MARK), `A denied caller got a node's data: ${denied}`);
    assert.doesNotMatch(denied, /"code":"(?!FORBIDDEN")/);
  }
  return rewritten;
}

/** Comments count too. */
function countTokens(text: string): number {
  const lexer = new Lexer(new Source(text));
  const start = lexer.token;
  while (lexer.token.kind !== TokenKind.EOF) lexer.advance();
  let count = 0;
  for (let token = start.next!; token.kind !== TokenKind.EOF; token = token.next!) count++;
  return count;
}
