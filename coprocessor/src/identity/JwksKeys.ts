import { createPublicKey, type KeyObject } from 'node:crypto';
import { UnauthenticatedError } from '../rules/errors';
import { Refusal } from '../support/Refusal';

const MINUTE = 60_000;
const FETCH_TIMEOUT_MS = 1500;

interface Key {
  readonly kid: string | undefined;
  readonly key: KeyObject;
}

/**
 * The issuer's key set, cached whole. The library caches by key id under one rate limit, where a
 * flood of made-up ids would use up the fetches that real keys need to stay fresh.
 */
export class JwksKeys {
  private keys: Key[] = [];
  private freshUntil = 0;
  private fetching: Promise<void> | undefined;
  /** When the set was fetched in the last minute, other than to renew it after a success. */
  private fetches: number[] = [];
  private lastFailed = false;

  constructor(
    private readonly jwksUri: string,
    private readonly cacheMs: number,
    private readonly requestsPerMinute: number,
  ) {}

  async get(kid: unknown): Promise<{ key: KeyObject; freshUntil: number }> {
    const isStale = Date.now() >= this.freshUntil;
    if (isStale || !this.find(kid)) {
      const isRenewal = isStale && !this.lastFailed && this.keys.length > 0;
      if (this.fetching || isRenewal || this.takeFetch()) await (this.fetching ??= this.fetch());
      else if (isStale) throw unavailable(undefined);
    }
    const key = this.find(kid);
    if (!key) throw new UnauthenticatedError('The token is signed with an unknown key.');
    return { key, freshUntil: this.freshUntil };
  }

  private find(kid: unknown): KeyObject | undefined {
    if (kid === undefined && this.keys.length === 1) return this.keys[0]!.key;
    return kid === undefined ? undefined : this.keys.find((entry) => entry.kid === kid)?.key;
  }

  private takeFetch(): boolean {
    const now = Date.now();
    this.fetches = this.fetches.filter((time) => time > now - MINUTE);
    if (this.fetches.length >= this.requestsPerMinute) return false;
    this.fetches.push(now);
    return true;
  }

  private async fetch(): Promise<void> {
    try {
      const { JwksClient } = await import('jwks-rsa');
      const options = { jwksUri: this.jwksUri, cache: false, timeout: FETCH_TIMEOUT_MS };
      const keys = await new JwksClient(options).getSigningKeys();
      this.keys = keys.map((key) => ({ kid: key.kid, key: createPublicKey(key.getPublicKey()) }));
      this.freshUntil = Date.now() + this.cacheMs;
      this.lastFailed = false;
    } catch (error) {
      this.lastFailed = true;
      throw unavailable(error);
    } finally {
      this.fetching = undefined;
    }
  }
}

function unavailable(cause: unknown): Refusal {
  const message = 'The token cannot be verified: the keys at jwt.jwksUri could not be fetched.';
  return new Refusal('AUTHZ_KEYS_UNAVAILABLE', message, [], { cause });
}
