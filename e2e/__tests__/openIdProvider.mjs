// An OpenID provider on loopback: node openIdProvider.mjs <port> <JSON list of private JWKs>.
// The first key signs. It runs as a process because the package is an ES module.
import Provider from 'oidc-provider';

const [port, keys] = [Number(process.argv[2]), JSON.parse(process.argv[3])];
const { alg, kid } = keys[0];

const provider = new Provider(`http://127.0.0.1:${port}`, {
  jwks: { keys },
  clients: [
    {
      client_id: 'app',
      client_secret: 'secret',
      grant_types: ['client_credentials'],
      redirect_uris: [],
      response_types: [],
      id_token_signed_response_alg: alg,
    },
  ],
  ttl: { ClientCredentials: 600 },
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    resourceIndicators: {
      getResourceServerInfo: (_context, audience) => ({
        audience,
        scope: 'read',
        accessTokenFormat: 'jwt',
        jwt: { sign: { alg, kid } },
      }),
    },
  },
});
provider.listen(port, '127.0.0.1', () => console.log('provider listening'));
