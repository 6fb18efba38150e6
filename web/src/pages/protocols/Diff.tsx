import { useMemo } from 'preact/hooks';
import { count } from '../../format';
import type { Content } from './drafts';
import { diffLines } from './text/diff';

const MAX_SHOWN_LINES = 2000;
const CONTEXT_LINES = 2;
const SIGNS = { same: ' ', removed: '−', added: '+' };

function fileChanges({ attachments: before }: Content, { attachments: after }: Content): string[] {
  const digestIn = (list: Content['attachments'], name: string) => list.find((file) => file.name === name)?.digest;
  return [
    ...before.filter(({ name }) => digestIn(after, name) === undefined).map(({ name }) => `${name} removed`),
    ...after
      .filter(({ name, digest }) => digestIn(before, name) !== digest)
      .map(({ name }) => `${name} ${digestIn(before, name) === undefined ? 'attached' : 'replaced'}`),
  ];
}

/** `after`, with what differs from `before` marked. If `brief`, only that and the lines next to it. */
export function Diff({
  label,
  before,
  after,
  brief,
}: {
  label: string;
  before: Content;
  after: Content;
  brief?: boolean;
}) {
  const lines = useMemo(() => diffLines(before.text, after.text), [before.text, after.text]);
  const isNearChange = (index: number) =>
    lines.slice(Math.max(0, index - CONTEXT_LINES), index + CONTEXT_LINES + 1).some(({ change }) => change !== 'same');
  const total = (kind: string) => lines.filter(({ change }) => change === kind).length;
  const isCut = brief || (lines.length > MAX_SHOWN_LINES && before !== after);
  const shown = isCut ? lines.filter((_, index) => isNearChange(index)) : lines;
  const changes = [
    ...(total('same') < lines.length ? [`${count(total('added'), 'line')} added, ${total('removed')} removed`] : []),
    ...fileChanges(before, after),
  ];
  return (
    <div class="diff">
      {before !== after && <p class="muted small">{changes.join('; ') || 'No differences'}.</p>}
      {shown.length > 0 && (
        <div class="code" role="group" aria-label={label} tabIndex={0}>
          {shown.slice(0, MAX_SHOWN_LINES).map(({ change, line, text }, index) => (
            <div key={index} class={change}>
              <span class="muted">{line}</span>
              <span>{SIGNS[change]}</span>
              <span>{text}</span>
            </div>
          ))}
        </div>
      )}
      {shown.length > MAX_SHOWN_LINES && (
        <p class="muted small">And {count(shown.length - MAX_SHOWN_LINES, 'more line')}.</p>
      )}
    </div>
  );
}
