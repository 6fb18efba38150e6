import { useState } from 'preact/hooks';
import type { LibraryProtocol } from '../../../contract/protocols';
import { request } from '../../api/client';
import { FormDialog } from '../../components/Dialog';
import { SelectField, TextField } from '../../components/Field';
import { Notice } from '../../components/Notice';
import { count, utc } from '../../format';
import { Diff } from './Diff';
import type { Draft } from './drafts';
import type { Check } from './useCheck';

const MAX_NOTE_LENGTH = 500;

interface Props {
  draft: Draft;
  /** None for a new protocol. */
  newest: LibraryProtocol | undefined;
  check: Check;
  onSaved: (saved: LibraryProtocol) => void;
  onRefused: () => void;
  onClose: () => void;
}

export function SaveDialog({ draft, newest, check, onSaved, onRefused, onClose }: Props) {
  const [note, setNote] = useState(draft.note ?? '');
  /** The choice names the version that it was made in sight of, so a still newer one asks again. */
  const [choice, setChoice] = useState('');
  const isOvertaken = newest !== undefined && (newest.version !== draft.basedOn || newest.archived);
  const overwrite = `after ${newest?.version ?? 0}`;
  const chosen = choice === 'apart' || (choice === overwrite && !newest?.archived) ? choice : '';
  const problems = check.pending ? 0 : check.findings.filter(({ tone }) => tone === 'alarm').length;
  const save = async () => {
    const body = { text: draft.text, attachments: draft.attachments, note };
    try {
      onSaved(
        await (newest && chosen !== 'apart'
          ? request('POST /protocols/{id}/versions', { id: newest.id, body: { ...body, based_on: newest.version } })
          : request('POST /protocols', { body })),
      );
    } catch (error) {
      onRefused();
      throw error;
    }
  };
  return (
    <FormDialog
      wide={newest !== undefined}
      title={newest ? `Save as version ${newest.version + 1}` : 'Save to the library'}
      submitLabel="Save"
      disabled={isOvertaken && chosen === ''}
      onSubmit={save}
      onClose={onClose}
    >
      <TextField
        label="Note"
        hint={newest ? 'What changed, and why. It is listed with the version.' : 'It is listed with the first version.'}
        maxLength={MAX_NOTE_LENGTH}
        value={note}
        onChange={setNote}
      />
      {isOvertaken && (
        <>
          <Notice tone="warning">
            {newest.archived
              ? 'This protocol has been archived.'
              : `${newest.author} saved version ${newest.version} at ${utc(newest.saved_utc_s)} UTC, ` +
                'while you were editing.'}{' '}
            Below is how your text differs from it.
          </Notice>
          <SelectField
            label="Save yours"
            options={[
              { value: '', label: 'Choose…' },
              {
                value: overwrite,
                label: `As version ${newest.version + 1}; theirs stays in the history`,
                disabled: newest.archived,
              },
              { value: 'apart', label: 'As a separate protocol' },
            ]}
            value={chosen}
            onChange={setChoice}
          />
        </>
      )}
      {newest && <Diff label="Your changes" brief before={newest} after={draft} />}
      {problems > 0 && (
        <Notice tone="warning">
          It has {count(problems, 'problem')}, and cannot run like this on the cell that it is checked against.
        </Notice>
      )}
    </FormDialog>
  );
}
