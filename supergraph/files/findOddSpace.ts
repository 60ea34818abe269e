import { Scalar, visit, type Document } from 'yaml';

/** What looks like a space, or like nothing, and is ordinary text to YAML. */
const ODD = String.raw`(?! )[\p{Z}\p{Cf}\u0085]`;

const ANYWHERE = new RegExp(ODD, 'u');
/** Where a space would have been syntax: at an edge, after `:` or `-`, or before a comment. */
const AS_SYNTAX = new RegExp(String.raw`(?<=^[ \t]*-?|:)${ODD}|${ODD}(?=[ \t]*$|#)`, 'mu');
const AS_INDENT = new RegExp(String.raw`(?<=^[ \t]*)${ODD}`, 'mu');

const NAMES: Record<string, string> = {
  '\u0085': 'a next-line character',
  '\u00a0': 'a no-break space',
  '\u00ad': 'a soft hyphen',
  '\u2007': 'a figure space',
  '\u200b': 'a zero-width space',
  '\u2028': 'a line separator',
  '\u2029': 'a paragraph separator',
  '\u202f': 'a narrow no-break space',
  '\u2060': 'a word joiner',
  '\u3000': 'an ideographic space',
  '\ufeff': 'a zero-width no-break space',
};

export interface OddSpace {
  readonly offset: number;
  /** The cause and the fix. */
  readonly message: string;
}

/**
 * Finds the first such character that changes what a YAML text means. Pasting from a web page
 * brings them in. In a comment, in quotes or between the words of a value they are left alone.
 */
export function findOddSpace(text: string, document: Document): OddSpace | undefined {
  const offsets: number[] = [];
  const search = (pattern: RegExp, start: number, end?: number): void => {
    const index = text.slice(start, end).search(pattern);
    if (index !== -1) offsets.push(start + index);
  };
  visit(document, {
    Scalar(role, { type, range }) {
      if (type !== Scalar.PLAIN || !range) return;
      search(role === 'key' ? ANYWHERE : AS_SYNTAX, range[0], range[1]);
    },
  });
  // What does not parse may be in no scalar.
  const [error] = document.errors;
  if (error) {
    search(AS_INDENT, text.startsWith('\ufeff') ? 1 : 0);
    search(ANYWHERE, ...error.pos);
  }
  if (offsets.length === 0) return undefined;
  const offset = offsets.reduce((first, each) => Math.min(first, each));
  return { offset, message: describe(text.codePointAt(offset)!) };
}

function describe(codePoint: number): string {
  const character = String.fromCodePoint(codePoint);
  const isSpace = /\p{Zs}/u.test(character);
  const name = NAMES[character] ?? (isSpace ? 'a typographic space' : 'an invisible character');
  const code = codePoint.toString(16).toUpperCase().padStart(4, '0');
  const fix = isSpace ? 'Replace it with an ordinary space' : 'Delete it';
  return `There is ${name} (U+${code}), which YAML reads as text. ${fix}, or quote the text if it is meant.`;
}
