import type { KeyObject } from 'node:crypto';
import type { MaybePromise } from '../../support/maybePromise';

/** What a token's header says of its key. Nobody has verified it yet. */
export interface KeyHint {
  readonly alg: string;
  readonly kid: unknown;
}

/** Gives `undefined` if `key` did not make the signature. Throws on any other fault of the token. */
export type KeyTrial<T> = (key: KeyObject) => T | undefined;

/** The keys of one issuer. */
export interface KeySource {
  /** Gives what `trial` gave for the key that signed, or `undefined` if none did. */
  tryKeys<T>(hint: KeyHint, trial: KeyTrial<T>): MaybePromise<T | undefined>;
  /** Whether what `key` verified earlier still holds. */
  trusts(key: KeyObject): boolean;
  /** False from `start` until the first attempt to get keys has ended, either way. */
  readonly isSettled: boolean;
  /** Begins any background work. Until then, only a token causes a network call. */
  start(): void;
  close(): void;
}
