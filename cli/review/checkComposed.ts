import { messageOf } from '../../coprocessor/src/support/messageOf';
import type { Subgraph } from '../../supergraph/compose';
import { checkPolicy } from './check/checkPolicy';
import { COMPOSED, loadValidProject, parseSupergraph } from './loadProject';

const WAY_OUT = 'To compose without the authz config, add --no-check.';

/** Throws if `check` would find an error in the policy of a supergraph that is not yet written. */
export async function checkComposed(
  configFile: string,
  sdl: string,
  subgraphs: readonly Subgraph[],
): Promise<void> {
  const project = await loadValidProject({ config: configFile, supergraph: COMPOSED }).catch(
    (cause: unknown) => {
      throw new Error(`${messageOf(cause)}\n${WAY_OUT}`, { cause });
    },
  );
  const supergraph = parseSupergraph(sdl, COMPOSED);
  const errors = checkPolicy(project.config, project.configFile, supergraph, subgraphs)
    .filter(({ severity }) => severity === 'error')
    .map(({ file, line, coordinate, message }) => `  ${file}:${line}: ${coordinate}: ${message}`);
  if (errors.length === 0) return;
  const heading = `The policy of ${project.configFile} does not hold on these subgraphs:`;
  throw new Error([heading, ...errors, WAY_OUT].join('\n'));
}
