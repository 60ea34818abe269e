import { hash } from './data';

/** What is left of a redacted value. It holds no mark. */
export const blot = (text: string): string => `‹${hash(text).toString(36)}›`;

const sometimes = (misbehave: (text: string) => unknown) => (text: string) =>
  hash(`${text}!`) % 3 === 0 ? misbehave(text) : blot(text);

/** Those that go wrong carry the marked value along, so that passing it on shows as a leak. */
export const REDACTORS: Record<string, (text: string) => unknown> = {
  Blots: blot,
  Blanks: sometimes(() => null),
  Wraps: sometimes((text) => ({ text })),
  Throws: sometimes((text) => {
    throw new Error(`Cannot redact ${text}`);
  }),
};
