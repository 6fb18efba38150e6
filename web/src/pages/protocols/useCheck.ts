import { useCallback } from 'preact/hooks';
import type { InputProblem } from '../../../contract/common';
import type { DeclaredParameter } from '../../../contract/protocols';
import { type ApiError, request } from '../../api/client';
import { Store, useStore } from '../../hooks/store';
import { useDebounced } from '../../hooks/useDebounced';
import { usePoll } from '../../hooks/usePoll';
import type { Content } from './drafts';
import { type Path, pathText } from './text/syntax';

/** What protocols are checked against: a type or a registered cell, and a channel unless that is empty. */
export const checkTarget = new Store<{ cell?: string; cell_id?: string; channel: string }>({
  cell: 'ncr18650b',
  channel: '',
});

export interface Finding extends InputProblem {
  tone: 'alarm' | 'warning';
}

export interface Check {
  findings: Finding[];
  parameters: DeclaredParameter[];
  /** The findings are of an earlier text. */
  pending: boolean;
  error?: ApiError;
}

export const isInText = ({ source }: Finding) => source === 'the protocol';
export const isWithin = (path: string, outer: string) =>
  path === outer || /^[.[]/.test(path.startsWith(outer) ? path.slice(outer.length) : '');

/** Of this step itself, and not of those inside it. */
export function isOfStep({ path }: Finding, step: Path): boolean {
  const own = pathText(step);
  return isWithin(path, own) && !/^\.(steps|then|else)\[/i.test(path.slice(own.length));
}

/** The daemon's opinion of the text, once typing pauses. */
export function useCheck({ text, attachments }: Content): Check {
  const target = useStore(checkTarget);
  const settled = useDebounced(text);
  const load = useCallback(
    (signal: AbortSignal) =>
      request('POST /protocols/check', {
        body: { protocol: settled, attachments, ...target, channel: target.channel || undefined },
        signal,
      }),
    [settled, attachments, target],
  );
  const { data, error, loading } = usePoll(load);
  const all = [
    ...(data?.problems ?? []).map((problem): Finding => ({ ...problem, tone: 'alarm' })),
    ...(data?.warnings ?? []).map((problem): Finding => ({ ...problem, tone: 'warning' })),
  ];
  // A mistake in a subroutine is found at each call.
  const findings = [...new Map(all.map((finding) => [JSON.stringify(finding), finding])).values()];
  return {
    findings: error ? [] : findings.sort((a, b) => a.line - b.line),
    parameters: data?.parameters ?? [],
    pending: loading || settled !== text,
    error,
  };
}
