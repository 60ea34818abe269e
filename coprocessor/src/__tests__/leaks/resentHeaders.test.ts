import { serveJson } from '../../../../supergraph/__tests__/serveJson';
import { ALICE, blog } from '../blog';

const bytesOf = (text: string) => Buffer.from(text).toString('latin1');

/** The router answers with the headers that it got. */
async function resend(headers: object) {
  const router = await serveJson(({ request, response }) => {
    response.setHeader('set-cookie', request.headers.cookie ?? []);
    // Node writes a string body, and the headers with it, as UTF-8.
    response.end(Buffer.from('{"data":{"post":null}}'));
    return new Promise(() => {});
  });
  const { supergraphRequest } = blog({ routerUrl: router.url });
  const body = { query: '{ post { title } }' };
  const reply = await supergraphRequest(body, { ...ALICE, ...headers }, { method: 'GET' });
  return { reply, received: router.received[0]?.request.headers };
}

it.each(['name=李', 'name=Zoë', 'name=😀', 'name=à', 'name=plain'])(
  'a resent GET keeps the bytes of %s, both ways',
  async (cookie) => {
    const { reply, received } = await resend({ cookie: [cookie], 'x-name': [cookie] });
    expect(reply.control).toEqual({ break: 200 });
    expect(received).toMatchObject({ cookie: bytesOf(cookie), 'x-name': bytesOf(cookie) });
    expect(reply.headers['set-cookie']).toEqual([cookie]);
  },
);

it('cookies that came as several headers stay apart', async () => {
  const { received } = await resend({ cookie: ['a=李', 'b=Zoë'] });
  expect(received.cookie).toBe(bytesOf('a=李; b=Zoë'));
});
