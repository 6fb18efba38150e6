// A step string such as "Charge at 1C to 4.2 V until C/20", taken apart for a form and put together again.
import { replace, setMember } from './edits';
import { find, parse, type Value, written } from './syntax';

const ACTIONS = ['charge', 'discharge', 'hold', 'rest', 'go'] as const;
export type Action = (typeof ACTIONS)[number];

/** Each part is as it was written, and empty if it is left out. */
export interface PlainStep {
  action: Action;
  level: string;
  /** The voltage of CC-CV, or the state of charge to go to. */
  target: string;
  duration: string;
  ends: string[];
  period: string;
}

/** Split at the keywords that stand outside braces. */
function clausesOf(text: string): [keyword: string, rest: string][] {
  const clauses: [string, string][] = [];
  for (const [token] of text.matchAll(/\{[^}]*\}|[a-z_]+|[^]/gi)) {
    const last = clauses.at(-1);
    if (!last || /^(at|to|for|or|until)$/i.test(token)) clauses.push([token.toLowerCase(), '']);
    else last[1] += token;
  }
  return clauses.map(([keyword, rest]) => [keyword, rest.trim()]);
}

/** Nothing if the form could not hold all of it. */
export function parseStep(text: string): PlainStep | undefined {
  const [, body = text, period = ''] = /^(.*)\(([^(]*?)\s*period\s*\)\s*$/is.exec(text) ?? [];
  const [verb, ...clauses] = clausesOf(body.trim());
  const action = ACTIONS.find((known) => known === verb?.[0]);
  if (!action || verb?.[1]) return undefined;
  const take = (keyword: string) => (clauses[0]?.[0] === keyword ? (clauses.shift()?.[1] ?? '') : '');
  const step: PlainStep = { action, level: '', target: '', duration: '', ends: [], period: period.trim() };
  if (action === 'go') step.target = take('to').replace(/\s*\bsoc$/i, '');
  if (action !== 'rest') step.level = take('at');
  if (action === 'charge' || action === 'discharge') step.target = take('to');
  for (const [keyword, rest] of clauses) {
    if (keyword === 'at' || keyword === 'to') return undefined;
    if (keyword === 'for' && step.duration === '') step.duration = rest;
    else if (rest !== '') step.ends.push(rest);
  }
  return step;
}

export function formatStep({ action, level, target, duration, ends, period }: PlainStep): string {
  const verb = action.charAt(0).toUpperCase() + action.slice(1);
  const at = level && `at ${level}`;
  const head = action === 'go' ? [verb, 'to', target, 'SOC', at] : [verb, at, target && `to ${target}`];
  const tail = [duration && `for ${duration}`, ...ends.map((end) => end && `until ${end}`)].filter(Boolean);
  return [...head, tail.join(' or '), period && `(${period} period)`].filter(Boolean).join(' ');
}

/** In a string, what is not a plain quantity needs braces. */
function asClause(value: Value): string {
  const text = written(value).trim();
  if (text !== '' && Number.isFinite(Number(text))) return `${text} s`;
  const [, side = '', rest = ''] = /^([<>]=?\s*)?(.*)$/s.exec(text) ?? [];
  return rest.includes('{') || /^([\d.,]+|C\/)[^<>=]*$/.test(rest) ? text : `${side}{${rest}}`;
}

/** A string, or an object with "step" together with its "duration" and "until". */
export function readPlainStep(value: Value | undefined): PlainStep | undefined {
  const text = value?.kind === 'object' ? find(value, ['step']) : value;
  const step = text?.kind === 'string' ? parseStep(text.text) : undefined;
  if (!step) return undefined;
  const until = find(value, ['until']);
  const ends = until?.kind === 'list' ? until.entries.map((entry) => entry.value) : [until];
  const duration = find(value, ['duration']);
  if (duration && written(duration)) {
    if (step.duration === '') step.duration = asClause(duration);
    else ends.push(duration);
  }
  for (const end of ends) if (end && written(end)) step.ends.push(asClause(end));
  return step;
}

/** Whether writing it would lose a comment that stands with its "duration" or "until". */
export function hasCommentedEnds(source: string): boolean {
  const step = readPlainStep(parse(source));
  const marks = (text: string) => text.split(/\/[/*]/).length;
  return step !== undefined && marks(writePlainStep(source, step)) < marks(source);
}

/** An object keeps its other keys, and its ends move into its string. */
export function writePlainStep(source: string, step: PlainStep): string {
  const string = JSON.stringify(formatStep(step));
  if (parse(source)?.kind !== 'object') return replace(source, [], string);
  return ['duration', 'until'].reduce(
    (text, key) => setMember(text, [key], undefined),
    replace(source, ['step'], string),
  );
}
