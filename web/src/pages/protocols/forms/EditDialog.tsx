import type { ComponentChildren } from 'preact';
import { FormDialog } from '../../../components/Dialog';
import { Notice } from '../../../components/Notice';
import type { Content } from '../drafts';
import { CheckBadge, Findings } from '../Findings';
import { type Finding, useCheck } from '../useCheck';

interface Props {
  title: string;
  submitLabel?: string;
  content: Content;
  /** The whole text with the change made, or nothing while what was typed cannot be read. */
  changed: string | undefined;
  blocked?: boolean;
  /** Which findings concern the part that is being edited. */
  concerns: (finding: Finding) => boolean;
  onApply: (text: string) => void;
  onClose: () => void;
  children: ComponentChildren;
}

/** A form for one part of a protocol, with its problems as it is filled in. They do not keep it from closing. */
export function EditDialog(props: Props) {
  const { title, submitLabel = 'Apply', content, changed, blocked, concerns, onApply, onClose, children } = props;
  const check = useCheck({ ...content, text: changed ?? content.text });
  const findings = check.findings.filter(concerns);
  const apply = () => {
    if (changed !== undefined) onApply(changed);
    return Promise.resolve();
  };
  return (
    <FormDialog
      wide
      title={title}
      submitLabel={submitLabel}
      disabled={blocked || changed === undefined}
      onSubmit={apply}
      onClose={onClose}
    >
      {children}
      {changed === undefined ? (
        <Notice tone="warning">This is not valid JSON yet. Look for a missing comma, quote or bracket.</Notice>
      ) : (
        !blocked && (
          <>
            <p role="status">
              <CheckBadge check={{ ...check, findings }} />
            </p>
            <Findings findings={findings} />
          </>
        )
      )}
    </FormDialog>
  );
}
