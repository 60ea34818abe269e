import { createPublicKey, X509Certificate, type KeyObject } from 'node:crypto';
import { isObject, type JsonObject } from '../../support/objects';
import { fitsKey, isEdwards } from '../algorithms';
import { KeySetError, printUrl } from './KeySetError';

/** Node imports any text as a modulus, so this is also how a mangled one shows. */
const MIN_RSA_BITS = 1024;

export interface PublishedKey {
  readonly kid: string | undefined;
  /** Those of the accepted algorithms that it may verify. */
  readonly algorithms: readonly string[];
  readonly key: KeyObject;
}

/** The keys that can verify one of `accepted`. As RFC 7517 asks, the others are passed over. */
export function readKeySet(json: unknown, url: URL, accepted: readonly string[]): PublishedKey[] {
  if (!isObject(json) || !Array.isArray(json.keys)) {
    throw new KeySetError('invalid', `${printUrl(url)}: the answer has no list of "keys".`);
  }
  const keys = json.keys.filter(isObject).flatMap((jwk) => readKey(jwk, accepted) ?? []);
  if (keys.length > 0) return keys;
  const what = `none of its ${json.keys.length} keys can verify ${accepted.join(' or ')}`;
  throw new KeySetError('no_keys', `${printUrl(url)}: ${what}.`);
}

function readKey(jwk: JsonObject, accepted: readonly string[]): PublishedKey | undefined {
  const key = isForVerifying(jwk) ? importKey(jwk) : undefined;
  if (!key || (key.asymmetricKeyDetails?.modulusLength ?? Infinity) < MIN_RSA_BITS)
    return undefined;
  const { kid, alg } = jwk;
  const algorithms = accepted.filter(
    (name) => fitsKey(name, key) && (!alg || alg === name || (isEdwards(alg) && isEdwards(name))),
  );
  if (algorithms.length === 0) return undefined;
  return { kid: typeof kid === 'string' && kid ? kid : undefined, algorithms, key };
}

function isForVerifying({ use, key_ops: operations, d: privatePart }: JsonObject): boolean {
  // Anyone can sign with a key whose private part is published.
  if (privatePart || (use && use !== 'sig')) return false;
  return !Array.isArray(operations) || operations.length === 0 || operations.includes('verify');
}

function importKey(jwk: JsonObject): KeyObject | undefined {
  try {
    if (jwk.n || jwk.x) return createPublicKey({ key: jwk, format: 'jwk' });
    // The certificate only carries the key. Trust comes from the URL that served it.
    const [certificate] = jwk.x5c as [string];
    return new X509Certificate(Buffer.from(certificate, 'base64')).publicKey;
  } catch {
    return undefined;
  }
}
