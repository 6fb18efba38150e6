// A protocol's statements in words, for its outline.

export interface Block {
  /** Such as `steps[2].then`, as the daemon writes places. */
  path: string;
  heading?: string;
  steps: unknown[];
}

interface Statement {
  keyword: string;
  text: string;
  /** Its other settings. */
  detail: string;
  blocks: Block[];
  /** Those of a `for` loop. */
  values: string[];
}

/** In the compiler's order: `until` is last because other statements take it as a setting. */
const OPENINGS: Record<string, (value: string) => string> = {
  step: (value) => value,
  profile: (value) => `Drive ${value}`,
  checkpoint: (value) => `Checkpoint: ${value}`,
  temperature: (value) => `Chamber to ${value}`,
  repeat: (value) => (/^\d+$/.test(value) ? `Repeat ${value} times` : `Repeat {${value}} times`),
  while: (value) => `While ${value}`,
  for: (value) => `For each ${value}`,
  if: (value) => `If ${value}`,
  every: (value) =>
    /^\d+$/.test(value) ? `Every ${value} cycles` : /^\d/.test(value) ? `Every ${value}` : `Every {${value}}`,
  call: (value) => value,
  set: (value) => `Set ${value}`,
  report: (value) => `Report ${value}`,
  note: (value) => `Note: ${value}`,
  alert: (value) => `Alert: ${value}`,
  break: (value) => `Leave the loop if ${value}`,
  stop: (value) => `Stop: ${value}`,
  until: (value) => `Repeat until ${value}`,
};

const entriesOf = (value: unknown): [string, unknown][] =>
  typeof value === 'object' && value !== null ? Object.entries(value) : [];

/** Keys have any letter case. */
function member(object: unknown, name: string, path = ''): { path: string; value: unknown } | undefined {
  const found = entriesOf(object).find(
    ([key, value]) => key.toLowerCase() === name.trim().toLowerCase() && value !== null,
  );
  return found && { path: path ? `${path}.${found[0]}` : found[0], value: found[1] };
}

function inWords(value: unknown): string {
  if (Array.isArray(value)) return value.map(inWords).join(', ');
  if (typeof value !== 'object') return typeof value === 'string' ? value : JSON.stringify(value);
  return member(value, 'time_s')
    ? 'a trace'
    : entriesOf(value)
        .map(([key, part]) => `${key} = ${inWords(part)}`)
        .join(', ');
}

/** The lists of steps under the keys of `headings`, in that order. */
export function blocksUnder(object: unknown, path: string, headings: Record<string, string | undefined>): Block[] {
  return Object.entries(headings).flatMap(([key, heading]) => {
    const found = member(object, key, path);
    return found && Array.isArray(found.value) ? [{ path: found.path, heading, steps: found.value }] : [];
  });
}

/** None if it comes from an included file. */
function subroutine(protocol: unknown, name: string): Block[] {
  const all = member(protocol, 'subroutines');
  const found = member(all?.value, name, all?.path);
  if (!found) return [];
  return Array.isArray(found.value)
    ? [{ path: found.path, steps: found.value }]
    : blocksUnder(found.value, found.path, { steps: undefined });
}

export function statementOf(step: unknown, path: string, protocol: unknown): Statement {
  const [keyword, opening] = Object.entries(OPENINGS).find(([name]) => member(step, name)) ?? [];
  if (!keyword || !opening) return { keyword: 'step', text: inWords(step), detail: '', blocks: [], values: [] };
  const subject = inWords(member(step, keyword)?.value);
  const settings = entriesOf(step).filter(
    ([key]) => ![keyword, 'steps', 'then', 'else', 'in'].includes(key.toLowerCase()),
  );
  const values = member(step, 'in')?.value;
  return {
    keyword,
    text: opening(subject),
    detail: settings.map(([key, value]) => `${key.replaceAll('_', ' ')} ${inWords(value)}`).join(' · '),
    blocks:
      keyword === 'call'
        ? subroutine(protocol, subject)
        : blocksUnder(step, path, { steps: undefined, then: undefined, else: 'Otherwise' }),
    values: Array.isArray(values) ? values.map(inWords) : [],
  };
}
