import { parse as parseCookies } from 'cookie';
import type { JwtConfig } from '../config';
import { UnauthenticatedError } from '../rules/errors';
import { headerValues } from './headers';
import type { RawHeaders } from './Identity';

const BEARER = /^bearer(?:\s+|$)/i;

/** The request's token, or `undefined` if it has none. Throws if it is ambiguous or malformed. */
export function findToken(headers: RawHeaders, config: JwtConfig): string | undefined {
  const name = config.header?.toLowerCase() ?? 'authorization';
  // Clients commonly send an empty header while nobody is signed in.
  const values = headerValues(headers, name).filter((value) => value.trim() !== '');
  if (values.length > 1) throw new UnauthenticatedError(`There is more than one ${name} header.`);

  const value = values[0]?.trim();
  if (value !== undefined) {
    const scheme = BEARER.exec(value);
    if (scheme) return value.slice(scheme[0].length);
    if (name !== 'authorization') return value;
    throw new UnauthenticatedError('The authorization header must have the form "Bearer <token>".');
  }
  if (config.cookie === undefined) return undefined;
  return parseCookies(headerValues(headers, 'cookie').join('; '))[config.cookie] || undefined;
}
