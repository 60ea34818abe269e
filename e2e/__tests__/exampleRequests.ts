import { tokenFor, type Login } from '../../supergraph/example/tokens';

export type Caller = Login | 'anonymous';

export interface Outcome {
  status: number;
  body: any;
}

export const DRAFT_TITLE = 'An unfinished draft';
export const READ_DRAFT = '{ post(id: "p2") { title } }';
export const DRAFT_DENIAL = 'Only its author can read a draft';

export const allowed = (data: unknown) => ({ status: 200, body: { data } });

export const denied = (message = 'Unauthorized!') => ({
  status: 403,
  body: {
    errors: [
      expect.objectContaining({
        message,
        extensions: expect.objectContaining({ code: 'FORBIDDEN' }),
      }),
    ],
  },
});

const TOKENS = { author: tokenFor('author'), reader: tokenFor('reader'), admin: tokenFor('admin') };

export function headersOf(caller: Caller): Record<string, string> {
  return {
    'content-type': 'application/json',
    ...(caller !== 'anonymous' && { authorization: `Bearer ${TOKENS[caller]}` }),
  };
}

export async function post(
  url: string,
  caller: Caller,
  request: string | object,
): Promise<Outcome> {
  const body = JSON.stringify(typeof request === 'string' ? { query: request } : request);
  return outcomeOf(await fetch(url, { method: 'POST', headers: headersOf(caller), body }));
}

export async function get(url: string, caller: Caller, query: string): Promise<Outcome> {
  const address = `${url}?${new URLSearchParams({ query })}`;
  return outcomeOf(await fetch(address, { headers: headersOf(caller) }));
}

async function outcomeOf(response: Response): Promise<Outcome> {
  return { status: response.status, body: await response.json() };
}

const hello = { title: 'Hello, federation' };
const emails = ['author', 'reader', 'admin'].map((login) => ({ email: `${login}@example.com` }));
const REPLY = '{ comment(id: "ID") { replyTo { ... on Post { title } } } }';

/** Queries on the example, each with its caller and the whole of what must come back. */
export const VERDICTS: [name: string, Caller, query: string, Outcome][] = [
  [
    'open data from three subgraphs',
    'anonymous',
    '{ post(id: "p1") { title author { login } comments { text } } }',
    allowed({ post: { ...hello, author: { login: 'author' }, comments: [{ text: 'Welcome!' }] } }),
  ],
  ['a draft', 'author', READ_DRAFT, allowed({ post: { title: DRAFT_TITLE } })],
  ['a draft', 'reader', READ_DRAFT, denied(DRAFT_DENIAL)],
  ['a draft', 'anonymous', READ_DRAFT, denied(DRAFT_DENIAL)],
  ['a draft through an entity', 'reader', '{ users { posts { title } } }', denied(DRAFT_DENIAL)],
  [
    'a draft with aliases that forge its inputs',
    'reader',
    '{ post(id: "p2") { published: title author { login: id } } }',
    denied(DRAFT_DENIAL),
  ],
  ['a draft through an interface', 'reader', REPLY.replace('ID', 'c3'), denied(DRAFT_DENIAL)],
  [
    'a published post through an interface',
    'reader',
    REPLY.replace('ID', 'c1'),
    allowed({ comment: { replyTo: hello } }),
  ],
  [
    'a union',
    'anonymous',
    '{ feed { ... on Comment { text } ... on Post { id } } }',
    allowed({ feed: [{ text: 'Welcome!' }, { id: 'p1' }, { id: 'p3' }] }),
  ],
  ['a field for admins', 'author', '{ users { lastAddress } }', denied()],
  [
    'a field for admins',
    'admin',
    '{ post(id: "p1") { author { lastAddress } } }',
    allowed({ post: { author: { lastAddress: '192.0.2.1' } } }),
  ],
  ['every email address', 'admin', '{ users { email } }', allowed({ users: emails })],
  ['every email address', 'author', '{ users { email } }', denied()],
  [
    'their own email address',
    'author',
    '{ post(id: "p1") { author { email } } }',
    allowed({ post: { author: emails[0] } }),
  ],
  ['a field that is not public', 'anonymous', '{ me { login } }', denied()],
  ['the forwarded caller', 'reader', '{ me { login } }', allowed({ me: { login: 'reader' } })],
  [
    'redacted and hidden fields',
    'author',
    '{ users { phone birthday } }',
    allowed({
      users: [
        { phone: '202-555-0101', birthday: '1990-01-01' },
        { phone: '****0102', birthday: null },
        { phone: '****0103', birthday: null },
      ],
    }),
  ],
  [
    'a field for a scope',
    'admin',
    '{ user(id: "u1") { phone birthday } }',
    allowed({ user: { phone: '202-555-0101', birthday: null } }),
  ],
  ['a hidden comment', 'admin', '{ comment(id: "c2") { text } }', denied('Hidden by a moderator')],
];
