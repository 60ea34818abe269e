import { tokenFor, type Login } from './tokens';

const DRAFT = '{ post(id: "p2") { title } }';
const RENAME = 'mutation { renamePost(id: "p2", title: "A better draft") { title } }';

const SAMPLES: [title: string, query: string, login?: Login][] = [
  ['Anonymous: reads published posts', '{ posts { title author { login } } }'],
  ['Anonymous: is denied a draft', DRAFT],
  ['Anonymous: is denied a field that is not marked public', '{ me { login } }'],
  ['Author: is known to the subgraph', '{ me { login email } }', 'author'],
  [
    "Author: gets others' phone numbers redacted and birthdays hidden",
    '{ users { phone birthday } }',
    'author',
  ],
  ['Author: reads their own draft', DRAFT, 'author'],
  ['Author: renames it', RENAME, 'author'],
  ["Author: is denied other users' email addresses", '{ users { email } }', 'author'],
  ['Admin: reads them', '{ users { email lastAddress } }', 'admin'],
  ["Admin: is denied a change to the author's post", RENAME, 'admin'],
];

/** Requests to paste into a POSIX shell. */
export function sampleRequests(url: string): string {
  return SAMPLES.map(([title, query, login]) => {
    const parts = [
      `curl -s -w '\\n' ${url} -H 'content-type: application/json'`,
      ...(login ? [`-H 'authorization: Bearer ${tokenFor(login)}'`] : []),
      `-d '${JSON.stringify({ query })}'`,
    ];
    return `# ${title}\n${parts.join(' \\\n  ')}\n`;
  }).join('\n');
}

if (require.main === module)
  console.log(sampleRequests(process.argv[2] ?? 'http://127.0.0.1:4000/'));
