import { useState } from 'preact/hooks';
import { Button } from '../../../components/Button';
import { SelectField, TextField } from '../../../components/Field';
import type { Content } from '../drafts';
import { blocksOf } from '../text/blocks';
import { insert, replace, setMember } from '../text/edits';
import { hasCommentedEnds } from '../text/plainStep';
import { parse, type Path } from '../text/syntax';
import { isOfStep } from '../useCheck';
import { EditDialog } from './EditDialog';
import { MemberFields } from './MemberFields';
import { PlainStepFields } from './PlainStepFields';
import { kindOf, PLAIN_MEMBERS, STEP_KINDS, summaryOf, TEXT_KIND } from './stepKinds';

export interface StepEdit {
  path: Path;
  /** What the step at `path` is to become. Without it, a new step is put there. */
  source?: string;
}

/** The step of another kind. One that holds steps passes them on. */
function ofKind(template: string, source: string): string {
  const [held] = blocksOf(parse(source));
  const [holder] = blocksOf(parse(template));
  return held && holder && held.list.entries.length > 0
    ? setMember(template, [holder.key], source.slice(held.list.start, held.list.end))
    : template;
}

interface Props {
  edit: StepEdit;
  content: Content;
  onApply: (text: string) => void;
  onClose: () => void;
}

export function StepDialog({ edit, content, onApply, onClose }: Props) {
  const isNew = edit.source === undefined;
  const [source, setSource] = useState(edit.source ?? STEP_KINDS[0]?.template ?? '');
  const [kind, setKind] = useState(() => (hasCommentedEnds(source) ? TEXT_KIND : kindOf(parse(source))));
  const step = parse(source);
  // Another kind must not drop the steps inside this one.
  const blocks = isNew ? 0 : blocksOf(step).filter(({ list }) => list.entries.length > 0).length;
  const options = STEP_KINDS.map((other, value) => ({
    value,
    label: other.label,
    disabled: other !== kind && other !== TEXT_KIND && blocks > blocksOf(parse(other.template)).length,
  }));
  const choose = (index: number) => {
    const chosen = STEP_KINDS[index] ?? TEXT_KIND;
    setKind(chosen);
    if (chosen !== TEXT_KIND && chosen !== kindOf(step))
      setSource(isNew ? chosen.template : ofKind(chosen.template, source));
  };
  // A comment after the value would swallow the comma that follows it.
  const isWhole = step?.start === source.length - source.trimStart().length && step.end === source.trimEnd().length;
  return (
    <EditDialog
      title={isNew ? 'Add a step' : 'Change the step'}
      submitLabel={isNew ? 'Add' : 'Apply'}
      content={content}
      changed={isWhole ? (isNew ? insert : replace)(content.text, edit.path, source.trim()) : undefined}
      concerns={(finding) => isOfStep(finding, edit.path) && !finding.cause.includes('loop takes no time')}
      onApply={onApply}
      onClose={onClose}
    >
      <SelectField
        label="Kind of step"
        hint={kind.about}
        options={options}
        value={STEP_KINDS.indexOf(kind)}
        onChange={choose}
      />
      <div key={kind.label} class="form">
        {kind.action && <PlainStepFields source={source} onChange={setSource} />}
        {kind.action && step?.kind === 'object' && (
          <MemberFields members={PLAIN_MEMBERS} source={source} onChange={setSource} />
        )}
        {kind.members && <MemberFields members={kind.members} source={source} onChange={setSource} />}
        {kind === TEXT_KIND ? (
          <div class="code">
            <TextField label="Step text" rows={6} value={source} onChange={setSource} />
          </div>
        ) : (
          <div class="step-preview">
            <span>{step && summaryOf(step, source)}</span>
            <Button small kind="quiet" icon="edit" onClick={() => setKind(TEXT_KIND)}>
              Edit as text
            </Button>
          </div>
        )}
      </div>
    </EditDialog>
  );
}
