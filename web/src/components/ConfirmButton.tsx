import type { ComponentChildren } from 'preact';
import { useId, useRef } from 'preact/hooks';

interface Props {
  label: string;
  question: string;
  confirmLabel: string;
  onConfirm: () => void;
  /** The consequences. */
  children: ComponentChildren;
  class?: string;
  disabled?: boolean;
}

export function ConfirmButton(props: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  const headingId = useId();
  const confirm = () => {
    dialog.current?.close();
    props.onConfirm();
  };
  return (
    <>
      <button class={props.class} disabled={props.disabled} onClick={() => dialog.current?.showModal()}>{props.label}</button>
      <dialog ref={dialog} aria-labelledby={headingId}>
        <h2 id={headingId}>{props.question}</h2>
        <p>{props.children}</p>
        <div class="actions">
          <button onClick={() => dialog.current?.close()}>Cancel</button>
          <button class="danger" onClick={confirm}>{props.confirmLabel}</button>
        </div>
      </dialog>
    </>
  );
}
