import { Button } from '../../components/Button';
import { Findings } from './Findings';
import type { StepEdit } from './forms/StepDialog';
import { kindOf, summaryOf } from './forms/stepKinds';
import { blocksOf, placeAfterMove } from './text/blocks';
import { move, remove, repeated, sourceAt } from './text/edits';
import { type Path, pathText, type Value } from './text/syntax';
import { type Finding, isOfStep } from './useCheck';

/** More would slow typing down, and nobody edits so many by form. */
const MAX_LISTED_STEPS = 300;

export interface OutlineContext {
  text: string;
  root: Value;
  findings: Finding[];
  readOnly: boolean;
  onEdit: (edit: StepEdit) => void;
  /** `focus` is the step that is to have the focus next, and a class of the button there. */
  onChange: (text: string, focus: [Path, string]) => void;
  onShow: (step: Value) => void;
}

function StepTools({ path, outline }: { path: Path; outline: OutlineContext }) {
  const { text, root, onEdit, onChange } = outline;
  const mover = (direction: 'up' | 'down') => {
    const to = placeAfterMove(root, path, direction);
    return (
      <Button
        small
        kind="quiet"
        class={`move-${direction}`}
        icon={direction}
        aria-label={`Move ${direction}`}
        title={`Move ${direction}, also into and out of a repeat`}
        disabled={!to}
        onClick={() => to && onChange(move(text, path, to), [to, `move-${direction}`])}
      />
    );
  };
  const after = [...path.slice(0, -1), Number(path.at(-1)) + 1];
  return (
    <div class="step-tools">
      {mover('up')}
      {mover('down')}
      <Button small kind="quiet" icon="plus" aria-label="Add a step after it" onClick={() => onEdit({ path: after })} />
      <Button
        small
        kind="quiet"
        icon="repeat"
        aria-label="Put it in a repeat"
        onClick={() => onEdit({ path, source: repeated(text, path) })}
      />
      <Button
        small
        kind="quiet"
        icon="trash"
        aria-label="Delete"
        onClick={() => onChange(remove(text, path), [path, 'step-summary'])}
      />
    </div>
  );
}

function Step({ step, path, outline }: { step: Value; path: Path; outline: OutlineContext }) {
  const { text, readOnly } = outline;
  const summary = summaryOf(step, text);
  const open = () => (readOnly ? outline.onShow(step) : outline.onEdit({ path, source: sourceAt(text, path) }));
  return (
    <li>
      <div class={`step-row does-${kindOf(step).colour}`} role="group" aria-label={summary} data-path={pathText(path)}>
        <button
          type="button"
          class="step-summary"
          title={readOnly ? 'Show it in the text' : 'Change it'}
          onClick={open}
        >
          {summary}
        </button>
        {!readOnly && <StepTools path={path} outline={outline} />}
      </div>
      <Findings findings={outline.findings.filter((finding) => isOfStep(finding, path))} />
      {blocksOf(step).map(({ key, list }) => (
        <div key={key} class="step-block">
          {key.toLowerCase() === 'else' && <p class="muted small">Otherwise</p>}
          <StepList list={list} path={[...path, key]} addLabel="Add a step inside" outline={outline} />
        </div>
      ))}
    </li>
  );
}

interface Props {
  list: Value;
  path: Path;
  addLabel?: string;
  outline: OutlineContext;
}

export function StepList({ list: { entries }, path, addLabel = 'Add a step', outline }: Props) {
  return (
    <ol class="step-list" data-path={pathText(path)}>
      {entries.slice(0, MAX_LISTED_STEPS).map(({ value }, index) => (
        <Step key={index} step={value} path={[...path, index]} outline={outline} />
      ))}
      {entries.length > MAX_LISTED_STEPS && (
        <li class="muted small">And {entries.length - MAX_LISTED_STEPS} more, in the text.</li>
      )}
      {!outline.readOnly && (
        <li key="add">
          <Button
            small
            kind="quiet"
            class="add-step"
            icon="plus"
            onClick={() => outline.onEdit({ path: [...path, entries.length] })}
          >
            {addLabel}
          </Button>
        </li>
      )}
    </ol>
  );
}
