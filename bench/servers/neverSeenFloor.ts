// The floor, plus what a new operation and a new token must cost. Its argument is the public key.
import assert from 'node:assert/strict';
import { createPublicKey, verify } from 'node:crypto';
import { buildSchema, parse, validate } from 'graphql';
import { TYPE_DEFS } from '../posts';
import { leastReply } from './leastReply';
import { serveJson } from './serveJson';

interface Payload {
  readonly stage: string;
  readonly body: string;
  readonly headers: { readonly authorization: [string] };
}

const schema = buildSchema(TYPE_DEFS);
const key = createPublicKey(process.argv[2]!);

serveJson(({ stage, body, headers }: Payload) => {
  if (stage === 'RouterRequest') {
    const { query } = JSON.parse(body) as { query: string };
    assert.equal(validate(schema, parse(query)).length, 0);
  } else if (stage === 'SupergraphRequest') {
    const [header] = headers.authorization;
    const dot = header.lastIndexOf('.');
    const signed = Buffer.from(header.slice('Bearer '.length, dot));
    assert.ok(verify('sha256', signed, key, Buffer.from(header.slice(dot + 1), 'base64url')));
  }
  return leastReply(stage);
});
