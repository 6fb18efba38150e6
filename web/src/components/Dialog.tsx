import type { ComponentChildren } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { useAction } from '../hooks/useAction';
import { Button } from './Button';
import { ErrorNotice } from './Notice';

interface Props {
  title: string;
  onClose: () => void;
  wide?: boolean;
  children: ComponentChildren;
}

/** A modal dialog, open for as long as it is rendered. Escape asks to close it, and the focus then goes back. */
export function Dialog({ title, onClose, wide, children }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  const headingId = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    const opener = document.activeElement;
    // A dialog that has just been rendered may not be in the document before its parent is.
    queueMicrotask(() => {
      if (element?.isConnected) element.showModal();
    });
    return () => {
      queueMicrotask(() => {
        if (opener instanceof HTMLElement && document.activeElement === document.body) opener.focus();
      });
    };
  }, []);
  // `close` alone comes too late: it would undo a key press that opens the dialog again.
  const leave = (event: Event) => {
    if (event.target !== dialog.current) return;
    event.preventDefault();
    onClose();
  };
  return (
    <dialog ref={dialog} class={wide ? 'wide' : undefined} aria-labelledby={headingId} onCancel={leave} onClose={leave}>
      <h2 id={headingId}>{title}</h2>
      {children}
    </dialog>
  );
}

interface FormProps extends Props {
  submitLabel: string;
  /** The dialog closes when this succeeds, and shows the refusal when it fails. */
  onSubmit: () => Promise<unknown>;
  danger?: boolean;
  /** Keeps the form from being sent. */
  disabled?: boolean;
}

export function FormDialog({ submitLabel, onSubmit, danger, disabled, children, ...dialog }: FormProps) {
  const { busy, error, perform } = useAction();
  const submit = (event: Event) => {
    event.preventDefault();
    event.stopPropagation();
    perform(() => onSubmit().then(dialog.onClose));
  };
  return (
    <Dialog {...dialog}>
      <form class="form" onSubmit={submit}>
        {children}
        <ErrorNotice error={error} />
        <footer class="actions">
          <Button onClick={dialog.onClose}>Cancel</Button>
          <Button submit kind={danger ? 'danger' : 'primary'} busy={busy} disabled={disabled}>{submitLabel}</Button>
        </footer>
      </form>
    </Dialog>
  );
}
