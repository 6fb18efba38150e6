import { useState } from 'preact/hooks';
import { Icon } from './Icon';

interface Props {
  label: string;
  /** The kinds of file that it takes, in words. */
  hint?: string;
  accept?: string;
  /** The one to show as chosen. */
  file?: File | null;
  disabled?: boolean;
  onPick: (file: File) => void;
}

/** Takes one file, chosen or dropped. */
export function FilePicker({ label, hint, accept, file, disabled, onPick }: Props) {
  const [over, setOver] = useState(false);
  const take = (files: FileList | null | undefined) => {
    if (files?.[0] && !disabled) onPick(files[0]);
  };
  const drag = (event: DragEvent) => {
    event.preventDefault();
    setOver(event.type === 'dragover');
    if (event.type === 'drop') take(event.dataTransfer?.files);
  };
  const choose = ({ currentTarget }: { currentTarget: HTMLInputElement }) => {
    take(currentTarget.files);
    // So that the same file can be chosen again once it has been mended.
    currentTarget.value = '';
  };
  return (
    <label class={`file-picker ${over ? 'over' : ''}`} onDragOver={drag} onDragLeave={drag} onDrop={drag}>
      <input
        class="visually-hidden"
        type="file"
        aria-label={label}
        accept={accept}
        disabled={disabled}
        onChange={choose}
      />
      <strong>
        <Icon name="upload" /> {file?.name ?? label}
      </strong>
      <span class="muted small">
        {file ? 'Choose or drop another file to replace it.' : `Choose a file or drop it here. ${hint ?? ''}`}
      </span>
    </label>
  );
}
