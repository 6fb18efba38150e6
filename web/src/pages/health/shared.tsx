import type { ComponentChildren } from 'preact';
import type { Reading } from '../../../contract/common';
import { fixed, sentence, UNKNOWN } from '../../format';

/** Finished runs are polled too, because the estimators may still be catching up. */
export const HEALTH_PERIOD_MS = 8000;
export const LONG_LIST_PERIOD_MS = 30_000;

export const times = (value: Reading | undefined, factor: number) => (value == null ? null : value * factor);

export function interval(low: Reading, high: Reading, decimals: number): string {
  return low === null || high === null ? UNKNOWN : `${fixed(low, decimals)} to ${fixed(high, decimals)}`;
}

/** One of the daemon's notes, as a whole sentence. */
export const spoken = (note: string) => sentence(note.replace(/([^.])$/, '$1.'));

/** What a panel says, in plain words, under its title. */
export const Lead = ({ children }: { children: ComponentChildren }) => <p class="health-lead">{children}</p>;

export const NumberHeadings = ({ of }: { of: string[] }) => (
  <>
    {of.map((heading) => (
      <th key={heading} class="number">
        {heading}
      </th>
    ))}
  </>
);
