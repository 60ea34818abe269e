import { isObject } from '../../support/objects';
import { fetchJson, safeTarget } from './fetchJson';
import { KeySetError, printUrl } from './KeySetError';

/** Asks an issuer where its key set is: by OpenID Connect Discovery, or else by RFC 8414. */
export async function discoverJwksUri(issuer: string, cancel: AbortSignal): Promise<URL> {
  const { origin, pathname } = new URL(issuer);
  const path = pathname.replace(/\/$/, '');
  const ask = async (address: string): Promise<URL> => {
    const url = new URL(origin + address);
    return readMetadata(await fetchJson(url, cancel), url, issuer);
  };
  const isMissing = (error: unknown): boolean =>
    error instanceof KeySetError && error.status === 404;

  try {
    return await ask(`${path}/.well-known/openid-configuration`);
  } catch (first) {
    if (!isMissing(first)) throw first;
    return ask(`/.well-known/oauth-authorization-server${path}`).catch((second: unknown) => {
      throw isMissing(second) ? first : second;
    });
  }
}

function readMetadata(metadata: unknown, url: URL, issuer: string): URL {
  const invalid = (what: string): KeySetError =>
    new KeySetError('invalid', `${printUrl(url)}: ${what}.`);
  if (!isObject(metadata) || typeof metadata.issuer !== 'string') {
    throw invalid('the answer names no issuer');
  }
  if (metadata.issuer !== issuer) {
    const named = JSON.stringify(metadata.issuer.slice(0, 200));
    throw invalid(`it describes the issuer ${named}, and the config must have exactly that`);
  }
  const jwksUri = safeTarget(metadata.jwks_uri, url);
  if (!jwksUri) throw invalid('its jwks_uri is missing, or is not an https URL');
  return jwksUri;
}
