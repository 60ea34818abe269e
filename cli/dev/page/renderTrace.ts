import { DEFAULT_ERROR } from '../../../coprocessor/src/rules/Rule';
import { markup, type Markup } from '../../review/audit/markup';
import type { ExplainedCheck } from '../../review/explain/listChecks';
import { describeOrigin } from '../../review/guards';
import { count } from '../../review/wording';
import { formatLog, type LogRecord } from '../formatLog';
import type { RuleTally, Trace } from '../messages';

interface Verdict {
  readonly label: 'denied' | 'allowed' | 'undecided';
  readonly why: string;
}

const ORDER: ReadonlyArray<Verdict['label']> = ['denied', 'allowed', 'undecided'];

/** Which rules decided an operation and why: by place, denials first, and then by rule. */
export function renderTrace({ checks, runs, records }: Trace): Markup {
  // A denial on the response is recorded by coordinate, so the paths to one are shown together.
  const places = new Map<string, ExplainedCheck[]>();
  for (const check of checks) {
    const key = `${check.coordinate} ${check.verdict} ${check.detail}`;
    places.set(key, [...(places.get(key) ?? []), check]);
  }
  const cards = [...places.values()]
    .map((same) => ({ same, verdict: verdictOf(same[0]!, records) }))
    .sort((a, b) => ORDER.indexOf(a.verdict.label) - ORDER.indexOf(b.verdict.label));

  return markup`${cards.map(({ same, verdict }) => renderPlace(same, verdict))}
    ${cards.length === 0 && runs.length === 0 && markup`<p class="dim">No rule ran.</p>`}
    ${runs.length > 0 && markup`<h4>Rules that ran</h4><table>${runs.map(renderRun)}</table>`}
    ${records.length > 0 && markup`<h4>Log</h4>`}
    ${records.map((record) => markup`<p class="log">${formatLog(record)}</p>`)}`;
}

function verdictOf(
  { coordinate, verdict, detail }: ExplainedCheck,
  records: readonly LogRecord[],
): Verdict {
  if (verdict === 'allowed') return { label: 'allowed', why: 'Passed before execution.' };
  if (verdict === 'denied') return { label: 'denied', why: `Before execution, by ${detail}` };
  if (verdict === 'not-run') return { label: 'undecided', why: 'Not run, after a denial.' };

  const denials = records.filter(
    (record) =>
      record.msg === 'denied' && record.stage === 'response' && record.coordinate === coordinate,
  );
  if (denials.length > 0) {
    const parts = denials.map(
      (each) => `${String(each.rule)} denied ${count(Number(each.count), 'value')}`,
    );
    return { label: 'denied', why: `On the response, ${parts.join(' and ')}.` };
  }
  const hasEnded = records.some(
    ({ msg, action }) => action === 'reject' || msg === 'refused' || msg === 'failed',
  );
  return hasEnded
    ? { label: 'undecided', why: `Checking stopped before ${detail} was settled.` }
    : { label: 'allowed', why: `On the response, ${detail} denied no value.` };
}

function renderPlace(same: readonly ExplainedCheck[], { label, why }: Verdict): Markup {
  const { coordinate, sources } = same[0]!;
  const paths = [...new Set(same.map(({ path }) => path || 'the root'))].join(', ');
  return markup`<article class="${label}">
    <h3><span class="verdict">${label}</span> <code>${coordinate}</code> <span class="dim">at ${paths}</span></h3>
    <p>${why}</p>
    ${sources.map((source) => markup`<p class="dim"><span class="tag">${source.rules}</span> ${describeOrigin(source)}</p>`)}
  </article>`;
}

function renderRun({
  rule,
  phase,
  selectionSet,
  result,
  message,
  count: times,
}: RuleTally): Markup {
  const reads = selectionSet ? markup`reads <code>${selectionSet}</code>` : `${phase}-exec`;
  const said = message !== DEFAULT_ERROR.message && message;
  return markup`<tr class="${result === 'passed' ? 'allowed' : 'denied'}">
    <td><code>${rule}</code></td>
    <td class="result">${result}${times > 1 && ` ×${times}`}</td>
    <td class="dim">${said || reads}</td>
  </tr>`;
}
