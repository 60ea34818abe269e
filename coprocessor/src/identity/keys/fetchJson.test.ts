import dns from 'node:dns';
import type { RequestListener } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect, type Socket } from 'node:net';
import tls from 'node:tls';
import { eventually } from '../../../../supergraph/__tests__/eventually';
import { certificate } from '../__tests__/certificate';
import { coprocessorWith } from '../__tests__/coprocessorWith';
import { drop, ecPair, fakeIssuer, json, jwkOf, status, tokenOf } from '../__tests__/fakeIssuer';

const pair = ecPair();
const SET = { keys: [jwkOf(pair, { kid: 'k' })] };
const TOKEN = tokenOf(pair, { kid: 'k' });
const { pem } = certificate();
const algorithms = ['ES256'];

const at = (jwksUri: string) => coprocessorWith({ jwksUri, algorithms });
const text =
  (body: string, headers = {}): RequestListener =>
  (_, response) =>
    response.writeHead(200, headers).end(body);

async function tlsIssuer(answer: RequestListener) {
  const issuer = await fakeIssuer(answer, createTlsServer({ key: pem, cert: pem }));
  return Object.assign(issuer, { url: issuer.url.replace('http', 'https') });
}

function trustCertificate() {
  const real = tls.connect;
  jest.spyOn(tls, 'connect').mockImplementation((options: any) => real({ ...options, ca: pem }));
}

async function expectFault(host: ReturnType<typeof at>, fault: string, reason: string) {
  expect(await host.who(TOKEN)).toBe(503);
  expect(host.failures()[0]).toMatchObject({ fault, reason: expect.stringContaining(reason) });
}

describe('an answer', () => {
  const body = JSON.stringify(SET);

  it.each([
    ['of type jwk-set+json', text(body, { 'content-type': 'application/jwk-set+json' })],
    ['of type text/plain', text(body, { 'content-type': 'text/plain; charset=utf-8' })],
    ['with no type and a BOM', text(`\uFEFF${body}`)],
    ['of 1 MiB', text(body.padEnd(2 ** 20))],
  ])('%s is read', async (_, answer) => {
    expect(await at((await fakeIssuer(answer)).url).who(TOKEN)).toBe('a');
  });

  it.each([
    ['dropped after its headers', drop, 'network', 'aborted'],
    ['with an error status', status(429), 'status', 'status 429'],
    ['in HTML', text('<html>'), 'invalid', 'not JSON'],
    ['that is no key set', json(null), 'invalid', 'no list of "keys"'],
    ['with no key of use', json({ keys: [{ kty: 'oct' }] }), 'no_keys', 'can verify ES256'],
    ['over 1 MiB', text(body.padEnd(2 ** 20 + 1)), 'too_large', '1 MiB'],
    ['that redirects for ever', status(302, { location: '/' }), 'redirect', 'more than 5'],
    ['that redirects nowhere', status(302), 'redirect', 'other than https'],
    ['that redirects to data', status(302, { location: 'data:,{}' }), 'redirect', 'other than'],
  ])(
    '%s is refused with its cause',
    async (_, answer, fault, reason) => {
      await expectFault(at((await fakeIssuer(answer)).url), fault, reason);
    },
    5000,
  );

  it('that trickles for ever is cut off', async () => {
    const issuer = await fakeIssuer((_, response) => {
      const timer = setInterval(() => response.write(' '), 100);
      response.on('close', () => clearInterval(timer));
      issuer.answer = json(SET);
    });
    const { who, failures } = at(issuer.url);
    await eventually(() => expect(failures()).toMatchObject([{ fault: 'timeout' }]), 100);
    await eventually(async () => expect([await who(TOKEN), issuer.sockets.size]).toEqual(['a', 0]));
  });
});

it("keeps a URL's password and query out of logs and metrics", async () => {
  const { port } = await fakeIssuer(status(500));
  const host = at(`http://u:classified@127.0.0.1:${port}/keys?key=classified`);
  await expectFault(host, 'status', `http://127.0.0.1:${port}/keys: status 500.`);
  expect(JSON.stringify(host.logs) + (await host.metrics())).not.toMatch(/classified|eyJ/);
});

describe('a redirect', () => {
  it.each([301, 302, 303, 307, 308])('with status %d is followed', async (code) => {
    const { url } = await fakeIssuer((request, response) =>
      (request.url === '/new' ? json(SET) : status(code, { location: 'new' }))(request, response),
    );
    expect(await at(`${url}/old`).who(TOKEN)).toBe('a');
  });

  it('may lead up to https, and never down from it', async () => {
    trustCertificate();
    const secure = await tlsIssuer(json(SET));
    const start = await fakeIssuer(status(302, { location: secure.url }));
    expect(await at(start.url).who(TOKEN)).toBe('a');

    const plain = await fakeIssuer(json(SET));
    secure.answer = status(302, { location: plain.url });
    for (const { url } of [secure, start]) await expectFault(at(url), 'redirect', 'https');
    expect(plain.requests).toEqual([]);
  });
});

it('refuses a certificate that is not trusted', async () => {
  await expectFault(at((await tlsIssuer(json(SET))).url), 'network', 'self-signed');
});

describe('a proxy', () => {
  const original = process.env;
  const setEnv = (values: object) => {
    const others = Object.entries(original).filter(([name]) => !/_proxy$/i.test(name));
    process.env = { ...Object.fromEntries(others), ...values };
  };
  afterEach(() => void (process.env = original));
  beforeEach(() => {
    const real = dns.lookup;
    const toLoopback = (_: string, options: any, done: any) => real('127.0.0.1', options, done);
    jest.spyOn(dns, 'lookup').mockImplementation(toLoopback as any);
  });

  async function tunnelTo(port: number) {
    const proxy = await fakeIssuer(status(500));
    const tunnels: unknown[] = [];
    proxy.server.on('connect', ({ url, headers }, client: Socket) => {
      tunnels.push([url, headers['proxy-authorization']]);
      const upstream = connect(port, '127.0.0.1', () => client.write('HTTP/1.1 200 OK\r\n\r\n'));
      client.pipe(upstream).pipe(client);
      client.on('error', () => {}).on('close', () => upstream.destroy());
      upstream.on('error', () => client.destroy());
    });
    return { ...proxy, tunnels };
  }

  it('in HTTPS_PROXY gets a tunnel, in which the certificate is still checked', async () => {
    const { port } = await tlsIssuer(json(SET));
    const proxy = await tunnelTo(port);
    setEnv({ HTTPS_PROXY: `http://u:p@127.0.0.1:${proxy.port}` });
    const url = `https://issuer.test:${port}/`;
    await expectFault(at(url), 'network', `through the proxy ${proxy.url}: self-signed`);
    trustCertificate();
    expect(await at(url).who(TOKEN)).toBe('a');
    expect(proxy.tunnels.at(-1)).toEqual([`issuer.test:${port}`, 'Basic dTpw']);
    await expectFault(at(`https://other.test:${port}/`), 'network', 'does not match');
  });

  it.each([
    ['issuer.test', '', 1],
    ['issuer.test', 'other.test', 1],
    ['issuer.test', 'other.test,.test', 0],
    ['127.0.0.1', '', 0],
  ])('in HTTP_PROXY, for %s with NO_PROXY=%s, gets %d', async (host, NO_PROXY, count) => {
    const [issuer, proxy] = [await fakeIssuer(json(SET)), await fakeIssuer(json(SET))];
    setEnv({ HTTP_PROXY: proxy.url, NO_PROXY });
    const url = `http://${host}:${issuer.port}/keys`;
    expect(await at(url).who(TOKEN)).toBe('a');
    expect([proxy.requests, issuer.requests.length]).toEqual([Array(count).fill(url), 1 - count]);
  });

  it('that refuses the tunnel is named', async () => {
    const proxy = await fakeIssuer(status(500));
    proxy.server.on('connect', (_, client) => client.end('HTTP/1.1 407 Who\r\n\r\n'));
    setEnv({ HTTPS_PROXY: proxy.url });
    await expectFault(
      at(`https://issuer.test:${proxy.port}/`),
      'status',
      `${proxy.url}: status 407`,
    );
  });

  it('that never answers loses its connection on close', async () => {
    const proxy = await fakeIssuer(status(500));
    proxy.server.on('connect', (_, client) => client.resume().on('end', () => client.destroy()));
    setEnv({ HTTPS_PROXY: proxy.url });
    const { app, failures } = at(`https://issuer.test:${proxy.port}/`);
    await eventually(() => expect(proxy.sockets.size).toBe(1), 40);
    app.close();
    await eventually(() => expect(proxy.sockets.size).toBe(0), 40);
    expect(failures()).toEqual([]);
  });

  it('that is no http URL is refused, and not quoted', async () => {
    const proxy = await fakeIssuer(status(500));
    setEnv({ HTTPS_PROXY: `socks5://u:classified@127.0.0.1:${proxy.port}` });
    const host = at(`https://issuer.test:${proxy.port}/`);
    await expectFault(host, 'network', 'not an http or https URL');
    expect(JSON.stringify(host.logs)).not.toContain('classified');
  });
});

describe('discovery', () => {
  const OPENID = '/realm/.well-known/openid-configuration';

  async function publishing(path: string, change = {}, start = fakeIssuer, slash = '') {
    const server = await start((request, response) =>
      (routes[request.url!] ?? status(404))(request, response),
    );
    const issuer = `${server.url}/realm${slash}`;
    const routes: Record<string, RequestListener> = {
      [path]: json({ issuer, jwks_uri: `${server.url}/keys`, ...change }),
      '/keys': json(SET),
    };
    const host = coprocessorWith({ issuer, algorithms });
    const token = (iss = issuer) => tokenOf(pair, { kid: 'k' }, { iss });
    const refusal = async () => [await host.who(token()), host.failures()[0]?.reason];
    return { ...host, server, issuer, routes, token, refusal };
  }

  it.each([
    [OPENID, ''],
    [OPENID, '/'],
    ['/.well-known/oauth-authorization-server/realm', ''],
  ])('finds the keys by %s, for an issuer that ends in "realm%s"', async (path, slash) => {
    const { who, token } = await publishing(path, {}, fakeIssuer, slash);
    expect([await who(token()), await who(token('other'))]).toEqual(['a', 401]);
  });

  it.each([
    [OPENID, { issuer: 'other' }, 'describes the issuer "other"'],
    [OPENID, { issuer: undefined }, 'names no issuer'],
    [OPENID, { jwks_uri: undefined }, 'jwks_uri is missing'],
    ['/elsewhere', {}, 'openid-configuration: status 404'],
  ])('refuses metadata at %s with %j', async (path, change, reason) => {
    const { refusal } = await publishing(path, change);
    expect(await refusal()).toEqual([503, expect.stringContaining(reason)]);
  });

  it('does not take the keys of an https issuer over http', async () => {
    trustCertificate();
    const plain = await fakeIssuer(json(SET));
    const { refusal } = await publishing(OPENID, { jwks_uri: plain.url }, tlsIssuer);
    expect(await refusal()).toEqual([503, expect.stringContaining('not an https URL')]);
    expect(plain.requests).toEqual([]);
  });

  it('is repeated when the key set has moved', async () => {
    const { who, token, routes, server, issuer } = await publishing(OPENID);
    expect(await who(token())).toBe('a');
    const next = ecPair();
    delete routes['/keys'];
    routes['/moved'] = json({ keys: [jwkOf(next, { kid: 'next' })] });
    routes[OPENID] = json({ issuer, jwks_uri: `${server.url}/moved` });
    const rotated = tokenOf(next, { kid: 'next' }, { iss: issuer });
    await eventually(async () => expect(await who(rotated)).toBe('a'), 60);
    expect(server.requests).toEqual([OPENID, '/keys', '/keys', OPENID, '/moved']);
  });
});
