import type { ComponentChildren } from 'preact';
import type { InputProblem } from '../../contract/common';
import type { ApiError } from '../api/client';
import { sentence } from '../format';
import type { Tone } from './Badge';
import { Icon, type IconName } from './Icon';

const ICONS: Record<Tone, IconName> = {
  neutral: 'info',
  info: 'info',
  good: 'check',
  warning: 'warning',
  alarm: 'warning',
};

export function Notice({ tone = 'info', children }: { tone?: Tone; children: ComponentChildren }) {
  return (
    <div class={`notice tone-${tone}`} role={tone === 'alarm' ? 'alert' : undefined}>
      <Icon name={ICONS[tone]} />
      <div>{children}</div>
    </div>
  );
}

/** Nothing if there are no notes. */
export function NoticeList({ tone, notes }: { tone: Tone; notes: string[] }) {
  if (notes.length === 0) return null;
  return (
    <Notice tone={tone}>
      <ul>
        {notes.map((note, index) => (
          <li key={index}>{note}</li>
        ))}
      </ul>
    </Notice>
  );
}

/** Why the daemon refused, with the place and the fix of each problem. Nothing without an error. */
export function ErrorNotice({ error }: { error: ApiError | undefined }) {
  if (!error) return null;
  if (error.problems.length === 0) return <Notice tone="alarm">{sentence(error.message)}</Notice>;
  return <NoticeList tone="alarm" notes={error.problems.map(describeProblem)} />;
}

function describeProblem({ source, line, path, cause, fix }: InputProblem): string {
  // The user never saw the request that a form made, nor its lines.
  const file = source === 'the request' ? [] : [source, line > 0 && `line ${line}`];
  const place = [...file, path].filter(Boolean).join(', ');
  return [place ? `${place}: ${cause}` : sentence(cause), sentence(fix)].filter(Boolean).join('. ');
}

export function Loading({ children = 'Loading…' }: { children?: ComponentChildren }) {
  return (
    <p class="empty" role="status">
      <span class="spinner" /> {children}
    </p>
  );
}

/** Says what would be here, and in `actions` how to get it. */
export function Empty({
  title,
  actions,
  children,
}: {
  title: string;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}) {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
      {actions && <div class="actions">{actions}</div>}
    </div>
  );
}
