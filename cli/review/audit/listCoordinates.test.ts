import { needs, policyOf } from '../__tests__/graphs';
import { listCoordinates } from './listCoordinates';

const entries = listCoordinates(
  policyOf(
    `type Query {
       me(all: Boolean ${needs('A')}, where: Where): User
       vault: Vault ${needs('A')}
       doc: Doc
       any: Any
       ping: Int ${needs('Public')}
     }
     type Mutation { early: Early late: Doc }
     input Where { id: ID owner: ID ${needs('B')} }
     interface Named { name: String ${needs('Either')} }
     type User implements Named { id: ID name: String }
     type Vault { key: ID }
     type Doc ${needs('Owns')} { id: ID }
     type Early ${needs('A')} { at: Int }
     union Any = Doc | Early`,
    { Doc: { '*': { __authz: { rules: ['C'] } } } },
  ),
);
const at = (coordinate: string) => entries.find((entry) => entry.coordinate === coordinate);

test('sorts every coordinate by what guards it, the unguarded ones first', () => {
  expect(entries.map(({ status, coordinate }) => `${status} ${coordinate}`)).toEqual([
    'open Mutation.late',
    'open Query.me',
    'open User.id',
    'public Query.ping',
    'indirect Mutation.early',
    'indirect Query.any',
    'indirect Query.doc',
    'indirect Vault.key',
    'guarded Doc',
    'guarded Doc.id',
    'guarded Early',
    'guarded Early.at',
    'guarded Named.name',
    'guarded Query.me(all:)',
    'guarded Query.vault',
    'guarded User.name',
    'guarded Where.owner',
  ]);
});

test('says where each rule comes from', () => {
  expect(at('Doc.id')).toMatchObject({
    requires: 'Owns and C',
    sources: [
      { rules: 'Owns', via: 'type', origin: 'directive', on: 'Doc' },
      { rules: 'C', via: 'wildcard', origin: 'authSchema', on: 'Doc.*' },
    ],
  });
  expect(at('User.name')).toMatchObject({
    requires: 'A or B',
    sources: [{ rules: 'Either', via: 'inherited', on: 'Named.name' }],
  });
});

test('says how an unguarded field is reached, or what keeps it from that', () => {
  expect(['User.id', 'Vault.key', 'Query.doc'].map((name) => at(name)?.reason)).toEqual([
    'Reached through Query.me',
    'No way to Vault is free of rules',
    'Returns Doc, which is guarded',
  ]);
});

test('a rule that admits everyone guards nothing behind it', () => {
  const sdl = `type Query { vault: Vault @authz(deepCompositeRules: [{ or: [{ id: A }, { not: { id: A } }] }]) }
    type Vault { key: ID }`;
  expect(listCoordinates(policyOf(sdl))).toMatchObject([
    { coordinate: 'Vault.key', status: 'open' },
    { coordinate: 'Query.vault', status: 'public' },
  ]);
});
