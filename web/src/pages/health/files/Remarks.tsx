import type { Tone } from '../../../components/Badge';
import { Notice } from '../../../components/Notice';
import { withFieldNames } from './ReadingOptions';

/** A reader's or an estimator's notes. Nothing if there are none. */
export function Remarks({ tone, notes }: { tone: Tone; notes: string[] }) {
  if (notes.length === 0) return null;
  return (
    <Notice tone={tone}>
      <ul>
        {notes.map((note, index) => (
          <li key={index}>{withFieldNames(note)}</li>
        ))}
      </ul>
    </Notice>
  );
}
