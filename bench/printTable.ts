import type { Row } from './measure';

const HEADINGS = ['Name', 'Measure', 'Figure', 'Goal', 'From'];

/** Prints each benchmark's rows as one Markdown table. */
export function printTable(results: ReadonlyMap<string, readonly Row[]>): void {
  const lines = [...results].flatMap(([name, rows]) =>
    rows.map(({ measure, figure, goal, from = '' }) => {
      const verdict = goal ? `${goal.text}: ${goal.met ? 'met' : 'MISSED'}` : '';
      return [name, measure, figure, verdict, from];
    }),
  );
  const widths = HEADINGS.map((heading, column) =>
    Math.max(heading.length, ...lines.map((cells) => cells[column]!.length)),
  );
  console.log();
  for (const cells of [HEADINGS, widths.map((width) => '-'.repeat(width)), ...lines]) {
    console.log(`| ${cells.map((cell, column) => cell.padEnd(widths[column]!)).join(' | ')} |`);
  }
}
