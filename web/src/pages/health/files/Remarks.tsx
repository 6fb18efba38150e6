import type { Tone } from '../../../components/Badge';
import { NoticeList } from '../../../components/Notice';
import { withFieldNames } from './ReadingOptions';

/** A reader's or an estimator's notes. Nothing if there are none. */
export function Remarks({ tone, notes }: { tone: Tone; notes: string[] }) {
  return <NoticeList tone={tone} notes={notes.map(withFieldNames)} />;
}
