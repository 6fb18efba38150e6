import { useState } from 'preact/hooks';
import { Button } from '../../components/Button';
import { TextField } from '../../components/Field';
import { Card } from '../../components/Panel';
import type { Content } from './drafts';
import { SettingsDialog } from './forms/SettingsDialog';
import { setMember } from './text/edits';
import { find, type Value, written } from './text/syntax';
import type { Editing } from './useHistory';

interface Props {
  content: Content;
  root: Value;
  editing: Editing;
  readOnly: boolean;
}

export function AboutCard({ content, root, editing, readOnly }: Props) {
  const [open, setOpen] = useState(false);
  const member = (key: string, mayGo: boolean) => ({
    value: written(find(root, [key])),
    disabled: readOnly,
    onChange: (value: string) =>
      editing.type(setMember(content.text, [key], mayGo && value === '' ? undefined : JSON.stringify(value))),
  });
  return (
    <Card
      title="About"
      padded
      tools={
        !readOnly && (
          <Button small onClick={() => setOpen(true)}>
            Recording and end of life…
          </Button>
        )
      }
    >
      <div class="fields">
        <TextField label="Name" {...member('name', false)} />
        <TextField label="Description" {...member('description', true)} />
      </div>
      {open && <SettingsDialog content={content} onApply={editing.change} onClose={() => setOpen(false)} />}
    </Card>
  );
}
