import { parseDocument } from 'yaml';
import { readSettings } from '../../../../coprocessor/src/server/readSettings';
import { withAuthzTypeDefs } from '../../../../subgraph-kit';
import { compose, federationLink } from '../../../../subgraph-kit/__tests__/compose';
import { parseSupergraph } from '../../loadProject';
import { checkRouter } from '../checkRouter';

export const JWT = { secret: 'secret', algorithms: ['HS256'] };

type Edits = Record<string, unknown>;

/** Ways to check a router's `starter` file and changed copies of it. */
export function routerFile(file: string, starter: string) {
  const check = (text: string, config: object = {}, directive?: string) => {
    const settings = readSettings({ supergraph: 'file', rules: {}, jwt: JWT as any, ...config });
    return checkRouter(
      text,
      file,
      settings,
      directive === undefined ? undefined : using(directive),
    );
  };
  /** The starter with some keys set or, for `undefined`, removed. */
  const edited = (edits: Edits): string => {
    const document = parseDocument(starter);
    for (const [key, value] of Object.entries(edits)) {
      if (value === undefined) document.deleteIn(key.split('.'));
      else document.setIn(key.split('.'), value);
    }
    return String(document);
  };
  const afterEdit = (edits: Edits, config?: object, directive?: string): string[] =>
    check(edited(edits), config, directive).map((each) => `${each.severity} ${each.coordinate}`);
  return { check, edited, afterEdit };
}

function using(directive: string) {
  const link = federationLink('"@policy", "@authenticated", "@requiresScopes"');
  const sdl = compose([withAuthzTypeDefs(`${link} type Query { a: Int ${directive} }`)]);
  return parseSupergraph(sdl, 'supergraph.graphql');
}

export const POLICY = '@policy(policies: [["A"]])';
