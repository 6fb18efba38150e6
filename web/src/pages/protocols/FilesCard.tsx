import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Attachment } from '../../../contract/protocols';
import { linkTo, request } from '../../api/client';
import { Button, LinkButton } from '../../components/Button';
import { FilePicker } from '../../components/FilePicker';
import { ErrorNotice, Notice } from '../../components/Notice';
import { Card } from '../../components/Panel';
import { sentence } from '../../format';
import { useAction } from '../../hooks/useAction';

interface Props {
  attachments: Attachment[];
  readOnly: boolean;
  onChange: (attachments: Attachment[]) => void;
}

/** A trace is stored as JSON, whatever table it came from. */
const downloadName = (name: string) => (/\.jsonc?$/i.test(name) ? name : `${name}.json`);

export function FilesCard(props: Props) {
  const { attachments, readOnly, onChange } = props;
  const upload = useAction();
  const [warnings, setWarnings] = useState<string[]>([]);
  // The text may be edited while a file is on its way.
  const latest = useRef(props);
  useLayoutEffect(() => {
    latest.current = props;
  });
  const attach = (file: File) =>
    upload.perform(async () => {
      setWarnings([]);
      const { warnings: assumed, ...stored } = await request('POST /attachments', { query: { name: file.name }, file });
      setWarnings(assumed);
      const others = latest.current.attachments.filter(({ name }) => name.toLowerCase() !== stored.name.toLowerCase());
      latest.current.onChange([...others, stored].sort((a, b) => (a.name < b.name ? -1 : 1)));
    });
  if (readOnly && attachments.length === 0) return null;
  return (
    <Card title="Attached files" padded>
      {attachments.length > 0 && (
        <ul class="attached-files">
          {attachments.map(({ name, digest }) => (
            <li key={name}>
              <code>{name}</code>
              <LinkButton
                small
                kind="quiet"
                icon="download"
                aria-label={`Download ${name}`}
                href={linkTo('GET /attachments/{digest}', { id: digest })}
                download={downloadName(name)}
              />
              {!readOnly && (
                <Button
                  small
                  kind="quiet"
                  icon="trash"
                  aria-label={`Remove ${name}`}
                  onClick={() => onChange(attachments.filter((other) => other.name !== name))}
                />
              )}
            </li>
          ))}
        </ul>
      )}
      <ErrorNotice error={upload.error} />
      {warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {sentence(warning)}
        </Notice>
      ))}
      {!readOnly && (
        <FilePicker
          label="Attach a file"
          hint="A trace of speed or power (CSV), a vehicle or a file to include (JSON). Steps use it by its name."
          disabled={upload.busy}
          onPick={attach}
        />
      )}
    </Card>
  );
}
