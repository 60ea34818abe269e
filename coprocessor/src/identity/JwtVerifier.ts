import { createPublicKey, createSecretKey, KeyObject } from 'node:crypto';
import { decode, verify, type VerifyOptions } from 'jsonwebtoken';
import { LRUCache } from 'lru-cache';
import type { Claims, JwtConfig } from '../config';
import { UnauthenticatedError } from '../rules/errors';
import type { MaybePromise } from '../support/maybePromise';
import { messageOf } from '../support/messageOf';
import { isObject } from '../support/objects';
import { JwksKeys } from './JwksKeys';

interface Verified {
  /** As text, so that each request gets its own copy and no rule can change another's. */
  readonly claims: string;
  readonly until: number;
}

/** Verifies tokens, and remembers each until it expires or its key has to be fetched again. */
export class JwtVerifier {
  private readonly keys: KeyObject | JwksKeys;
  private readonly options: VerifyOptions;
  private readonly verified: LRUCache<string, Verified>;

  constructor(
    private readonly config: JwtConfig,
    cacheBytes: number,
  ) {
    const { algorithms, issuer, audience, clockTolerance } = config;
    this.options = { algorithms, issuer, audience, clockTolerance } as VerifyOptions;
    this.keys = readKeys(config);
    this.verified = new LRUCache({
      maxSize: cacheBytes,
      sizeCalculation: ({ claims }, token) => 300 + 2 * (claims.length + token.length),
    });
  }

  verify(token: string): MaybePromise<Claims> {
    const known = this.verified.get(token);
    if (known && Date.now() < known.until) return JSON.parse(known.claims) as Claims;
    if (!(this.keys instanceof JwksKeys)) return this.verifyWith(token, this.keys, Infinity);
    return this.keys
      .get(keyIdOf(token))
      .then(({ key, freshUntil }) => this.verifyWith(token, key, freshUntil));
  }

  private verifyWith(token: string, key: KeyObject, keyFreshUntil: number): Claims {
    let claims: unknown;
    try {
      claims = verify(token, key, this.options);
    } catch (error) {
      const { name } = error as Error;
      // Other errors, such as a JSON parser's, may quote the token, and must not reach the log.
      const options = /^(JsonWebToken|NotBefore)Error$/.test(name) ? { cause: error } : {};
      const message = name === 'TokenExpiredError' ? EXPIRED : undefined;
      throw new UnauthenticatedError(message, options);
    }
    if (!isObject(claims)) throw new UnauthenticatedError();
    const until = Math.min(keyFreshUntil, expiryOf(claims, this.config) ?? Infinity);
    this.verified.set(token, { claims: JSON.stringify(claims), until });
    return claims;
  }
}

export const EXPIRED = 'The token has expired.';

/** In milliseconds since the epoch, clock tolerance included. */
export function expiryOf(
  claims: Claims | undefined,
  jwt: JwtConfig | undefined,
): number | undefined {
  const exp: unknown = claims?.exp;
  return typeof exp === 'number' ? (exp + (jwt?.clockTolerance ?? 0)) * 1000 : undefined;
}

function readKeys(config: JwtConfig): KeyObject | JwksKeys {
  const { secret, publicKey, jwksUri, jwksCacheSeconds = 600, jwksRequestsPerMinute = 10 } = config;
  if (jwksUri) return new JwksKeys(jwksUri, jwksCacheSeconds * 1000, jwksRequestsPerMinute);
  if (secret) return createSecretKey(Buffer.from(secret));
  if (publicKey instanceof KeyObject && publicKey.type === 'public') return publicKey;
  try {
    return createPublicKey(publicKey!);
  } catch (error) {
    throw new Error(`jwt.publicKey is not a public key in PEM form: ${messageOf(error)}`, {
      cause: error,
    });
  }
}

function keyIdOf(token: string): unknown {
  let decoded: { header: { kid?: unknown } } | null = null;
  try {
    decoded = decode(token, { complete: true });
  } catch {
    // Reported below.
  }
  if (!decoded) throw new UnauthenticatedError();
  return decoded.header.kid;
}
