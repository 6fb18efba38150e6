import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { Button, type ButtonProps } from './Button';
import { Dialog } from './Dialog';

interface Props extends Omit<ButtonProps, 'onClick' | 'submit'> {
  label: string;
  question: string;
  confirmLabel: string;
  onAsk?: () => void;
  onConfirm: () => void;
  /** The consequences. */
  children: ComponentChildren;
}

export function ConfirmButton({ label, question, confirmLabel, onAsk, onConfirm, children, ...button }: Props) {
  const [asking, setAsking] = useState(false);
  const close = () => setAsking(false);
  const ask = () => {
    onAsk?.();
    setAsking(true);
  };
  const confirm = () => {
    close();
    onConfirm();
  };
  return (
    <>
      <Button {...button} onClick={ask}>{label}</Button>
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
