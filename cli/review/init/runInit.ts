import { writeFileSync } from 'node:fs';
import { messageOf } from '../../../coprocessor/src/support/messageOf';
import { readText } from '../../../supergraph/files/readText';
import { defaultConfig } from '../defaultConfig';
import type { Report } from '../reportCommand';
import { section } from '../wording';
import { COPROCESSOR_BLOCK, STARTER_CONFIG } from './starterFiles';

const ROUTER = 'router.yaml';

const NEXT_STEPS = [
  '1. Put @authz(rules: [...]) in a subgraph, and list your subgraphs in supergraph.yaml.',
  '2. npx supergraph-authz compose --output supergraph.graphql',
  '3. npx supergraph-authz check',
  '4. npx supergraph-authz serve (the starter config needs JWT_SECRET set)',
];

/** Writes the starter files into the working directory. A file that is there stays as it is. */
export function runInit(): Report {
  const written: string[] = [];
  const kept: string[] = [];
  const create = (file: string, text: string): void => {
    try {
      writeFileSync(file, text, { flag: 'wx' });
      written.push(file);
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code === 'EEXIST') kept.push(file);
      else throw new Error(`Cannot write ${file}: ${messageOf(cause)}`, { cause });
    }
  };
  // A second config under another extension could take the place of the one in use.
  create(defaultConfig() ?? 'authz.config.ts', STARTER_CONFIG);
  create(ROUTER, COPROCESSOR_BLOCK);

  const keptRouter = kept.includes(ROUTER);
  const advice =
    keptRouter && /^coprocessor:/m.test(readText(ROUTER))
      ? `${ROUTER} already has a coprocessor, and a router takes only one. It should match this:`
      : `Add this to ${ROUTER}:`;
  const lines = [
    ...written.map((file) => `Wrote ${file}.`),
    ...kept.map((file) => `Kept ${file}, which is already there.`),
    '',
    ...(keptRouter ? [advice, '', ...COPROCESSOR_BLOCK.split('\n')] : []),
    ...section('Next:', NEXT_STEPS).slice(0, -1),
  ];
  return { json: { written, kept, coprocessorBlock: COPROCESSOR_BLOCK }, lines, failed: false };
}
