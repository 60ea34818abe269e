import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export type Files = Record<string, string>;

export interface Exchange {
  /** Claims as JSON, one header, or nothing for an anonymous caller. */
  credential: string | undefined;
  query: string;
  status: number;
  body: unknown;
  log?: object;
}

/** Some requests, and the project's files as the page has left them at that point. */
export interface Step {
  heading: string;
  files: Files;
  exchanges: Exchange[];
}

const PARTS =
  /^## (?<title>[^\n]+)|^\| `(?<caller>\w+)` +\| (?:None|`(?<credential>[^`]+)`) +\|$|^(?:`(?<file>[\w.]+)`:\n\n)?```(?<language>\w*)\n(?<code>.*?)^```$/gms;

/**
 * A block under a file's name is that file, or a diff of it. A `text` block holds requests from
 * callers that a table has introduced. Any other block but a shell's throws: nothing would run it.
 */
export function readSteps(page: string): Step[] {
  const files: Files = {};
  const callers = new Map<string, string | undefined>();
  const steps: Step[] = [];
  let heading = '';
  let isRun = true;
  for (const match of readFileSync(join(__dirname, '../../docs', page), 'utf8').matchAll(PARTS)) {
    const { title, caller, credential, file, language, code } = match.groups!;
    if (title) heading = title;
    else if (caller) callers.set(caller, credential);
    else if (file) {
      files[file] = language === 'diff' ? applyDiff(files[file], code) : code;
      isRun = false;
    } else if (language === 'text') {
      const exchanges = code.trim().split('\n\n');
      steps.push({
        heading,
        files: { ...files },
        exchanges: exchanges.map((text) => readExchange(text, callers)),
      });
      isRun = true;
    } else if (language !== 'sh') throw new Error(`${page} names no file for:\n${code}`);
  }
  if (!isRun || steps.length === 0) throw new Error(`${page} shows no request after its last file`);
  return steps;
}

function readExchange(text: string, callers: Map<string, string | undefined>): Exchange {
  const [, caller, query, status, body, log] =
    /^(\w+)> (.+)\n(\d{3}) (.+)(?:\nlog (.+))?$/.exec(text) ?? [];
  if (!callers.has(caller)) throw new Error(`Not a request from a known caller:\n${text}`);
  return {
    credential: callers.get(caller),
    query,
    status: Number(status),
    body: JSON.parse(body),
    log: log && JSON.parse(log),
  };
}

/** Hunks are parted by a line of dots, and each has to fit exactly one place. */
function applyDiff(text: string, diff: string): string {
  for (const hunk of diff.split(/^ \.\.\.\n/m)) {
    const without = (sign: RegExp) => `\n${hunk.replace(sign, '').replace(/^[ +-]/gm, '')}`;
    const around = `\n${text}`.split(without(/^\+.*\n/gm));
    if (around.length !== 2) throw new Error(`This fits ${around.length - 1} places:\n${hunk}`);
    text = around.join(without(/^-.*\n/gm)).slice(1);
  }
  return text;
}
