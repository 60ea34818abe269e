import type { Claims } from '../config';
import type { MaybePromise } from '../support/maybePromise';
import type { JsonObject } from '../support/objects';

/** As the router sends them: a list of values for each name. */
export type RawHeaders = Readonly<JsonObject>;

/** What the router's own authentication found: claims, a bad token, or nothing. */
export type RouterIdentity = JsonObject | 'failed' | undefined;

/** Gives the caller's claims, or `undefined` for an anonymous one. Throws on a bad credential. */
export type Identify = (
  headers: RawHeaders,
  fromRouter?: RouterIdentity,
) => MaybePromise<Claims | undefined>;
