import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Button } from '../../components/Button';
import { Empty } from '../../components/Notice';
import { Card } from '../../components/Panel';
import type { Content } from './drafts';
import { StepDialog, type StepEdit } from './forms/StepDialog';
import { type OutlineContext, StepList } from './StepList';
import { blocksOf, sideSections } from './text/blocks';
import { insert } from './text/edits';
import { type Path, pathText, type Value } from './text/syntax';
import type { Finding } from './useCheck';
import type { Editing } from './useHistory';

const FIRST_CYCLE = `{"repeat": 10, "steps": [
  "Charge at 0.5C to {cell.max_voltage} until C/20",
  "Rest for 10 min",
  "Discharge at 1C until {cell.min_voltage}",
  "Rest for 10 min"
]}`;

/** A button of the step at `path`, or else the one that adds to its list. */
function focusStep(outline: HTMLElement | null, [path, button]: [Path, string]) {
  const at = (place: Path) => `[data-path="${CSS.escape(pathText(place))}"]`;
  const selectors = [
    `${at(path)} .${button}:enabled`,
    `${at(path)} .step-summary`,
    `${at(path.slice(0, -1))} > li > .add-step`,
    'button',
  ];
  selectors
    .map((selector) => outline?.querySelector<HTMLElement>(selector))
    .find(Boolean)
    ?.focus();
}

interface Props {
  /** The newest text that could be read. */
  content: Content;
  root: Value;
  editing: Editing;
  findings: Finding[];
  readOnly: boolean;
  onShow: (step: Value) => void;
}

export function OutlineCard({ content, root, editing, findings, readOnly, onShow }: Props) {
  const { text } = content;
  const [edit, setEdit] = useState<StepEdit>();
  const element = useRef<HTMLDivElement>(null);
  const nextFocus = useRef<[Path, string]>();
  useLayoutEffect(() => {
    if (!nextFocus.current || edit) return;
    focusStep(element.current, nextFocus.current);
    nextFocus.current = undefined;
  });
  const onChange: OutlineContext['onChange'] = (changed, focus) => {
    nextFocus.current = focus;
    editing.change(changed);
  };
  const outline: OutlineContext = { text, root, findings, readOnly, onEdit: setEdit, onChange, onShow };
  const main = blocksOf(root).find(({ key }) => key.toLowerCase() === 'steps');
  const start = main && !readOnly && (
    <>
      <Button
        kind="primary"
        icon="repeat"
        onClick={() => onChange(insert(text, [main.key, 0], FIRST_CYCLE), [[main.key, 0], 'step-summary'])}
      >
        Start with a charge and discharge cycle
      </Button>
      <Button icon="plus" onClick={() => setEdit({ path: [main.key, 0] })}>
        Add a step
      </Button>
    </>
  );
  return (
    <Card
      title="Steps"
      padded
      tools={
        !readOnly && Boolean(main?.list.entries.length) && <span class="muted small">Choose a step to change it.</span>
      }
    >
      <div ref={element} class="outline">
        {!main && (
          <Empty title="There is no list of steps">
            The text needs &quot;steps&quot;: [ ]. Bring in a PyBaMM or unicycler file with Import.
          </Empty>
        )}
        {main?.list.entries.length === 0 && (
          <Empty title="No steps yet" actions={start}>
            A protocol is a list of steps, run from the top down.
          </Empty>
        )}
        {main && main.list.entries.length > 0 && <StepList list={main.list} path={[main.key]} outline={outline} />}
        {sideSections(root).map(({ title, path, list }) => (
          <section key={pathText(path)}>
            <h3>{title}</h3>
            <StepList list={list} path={path} outline={outline} />
          </section>
        ))}
      </div>
      {edit && (
        <StepDialog
          edit={edit}
          content={content}
          onApply={(changed) => onChange(changed, [edit.path, 'step-summary'])}
          onClose={() => setEdit(undefined)}
        />
      )}
    </Card>
  );
}
