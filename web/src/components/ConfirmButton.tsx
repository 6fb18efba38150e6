import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { Button, type ButtonProps } from './Button';
import { Dialog } from './Dialog';

interface Props extends Omit<ButtonProps, 'onClick' | 'submit'> {
  label: string;
  question: string;
  confirmLabel: string;
  onConfirm: () => void;
  /** The consequences. */
  children: ComponentChildren;
}

export function ConfirmButton({ label, question, confirmLabel, onConfirm, children, ...button }: Props) {
  const [asking, setAsking] = useState(false);
  const close = () => setAsking(false);
  const confirm = () => {
    close();
    onConfirm();
  };
  return (
    <>
      <Button {...button} onClick={() => setAsking(true)}>{label}</Button>
      {asking && (
        <Dialog title={question} onClose={close}>
          <div class="form">
            <p>{children}</p>
            <footer class="actions">
              <Button onClick={close}>Cancel</Button>
              <Button kind="danger" onClick={confirm}>{confirmLabel}</Button>
            </footer>
          </div>
        </Dialog>
      )}
    </>
  );
}
