import type { JwtConfig } from '../../config';
import { issuerNames } from '../../jwtEntries';
import { discoverJwksUri } from './discoverJwksUri';
import { fetchJson } from './fetchJson';
import { readKeySet, type PublishedKey } from './readKeySet';

/** One attempt to get an issuer's keys. It always settles. */
export type LoadKeys = (cancel: AbortSignal) => Promise<PublishedKey[]>;

/** A discovered address is kept for `keepMs`, or until it fails. */
export function keySetLoader(config: JwtConfig, keepMs: number): LoadKeys {
  const { jwksUri, algorithms } = config;
  const loadFrom = async (url: URL, cancel: AbortSignal): Promise<PublishedKey[]> =>
    readKeySet(await fetchJson(url, cancel), url, algorithms);
  if (jwksUri) return async (cancel) => loadFrom(new URL(jwksUri), cancel);

  const issuer = issuerNames(config)[0]!;
  let known: { url: URL; until: number } | undefined;
  return async (cancel) => {
    if (!known || Date.now() >= known.until) {
      known = { url: await discoverJwksUri(issuer, cancel), until: Date.now() + keepMs };
    }
    try {
      return await loadFrom(known.url, cancel);
    } catch (error) {
      known = undefined;
      throw error;
    }
  };
}
