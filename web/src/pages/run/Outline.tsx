import { useState } from 'preact/hooks';
import type { Position } from '../../../contract/runs';
import { Icon } from '../../components/Icon';
import { count, fixed } from '../../format';
import { type Block, blocksUnder, statementOf } from './statements';

/** Of a longer list, only so many steps around the present one are shown. */
const MOST_STEPS = 100;

interface Context extends Pick<Position, 'trail' | 'repeats' | 'parameters'> {
  protocol: unknown;
}

const leadsInto = (trail: string[], path: string) => trail[0] === path || Boolean(trail[0]?.startsWith(`${path}.`));

function OutlineStep({ step, path, context }: { step: unknown; path: string; context: Context }) {
  const [chosen, setChosen] = useState<boolean>();
  const { keyword, text, detail, blocks, values } = statementOf(step, path, context.protocol);
  const here = leadsInto(context.trail, path);
  const value =
    here && keyword === 'for' ? /\[(\d+)\]$/.exec(context.trail[0]?.slice(path.length) ?? '')?.[1] : undefined;
  // A call and a value of a `for` loop each use up one entry of the trail.
  const trail = !here ? [] : keyword === 'call' || keyword === 'for' ? context.trail.slice(1) : context.trail;
  const folds = keyword === 'call' && blocks.length > 0;
  const open = !folds || (chosen ?? here);
  const current = here && !(open && blocks.some((block) => trail[0]?.startsWith(`${block.path}[`)));
  const repeat = here ? context.repeats.find((loop) => loop.path === path) : undefined;
  const filled = (words: string) =>
    words.replace(/\{(\w+)\}/g, (whole, name: string) =>
      Object.hasOwn(context.parameters, name) ? (context.parameters[name] ?? whole) : whole,
    );
  return (
    <li>
      <div class={`line ${blocks.length > 0 ? 'opens' : ''}`} aria-current={current ? 'step' : undefined}>
        <span class="words">
          {folds ? (
            <button type="button" aria-expanded={open} onClick={() => setChosen(!open)}>
              <Icon name={open ? 'down' : 'right'} />
              {text}
            </button>
          ) : (
            filled(text)
          )}
          {values.length > 0 && ` in ${values.join(', ')}`}
          {detail && <small> {filled(detail)}</small>}
        </span>
        {repeat && (
          <span class="badge tone-info">
            pass {fixed(repeat.pass, 0)} of {fixed(repeat.count, 0)}
          </span>
        )}
        {value !== undefined && (
          <span class="badge tone-info">
            {values[Number(value)]}: {Number(value) + 1} of {values.length}
          </span>
        )}
      </div>
      {open && blocks.map((block) => <OutlineBlock key={block.path} block={block} context={{ ...context, trail }} />)}
    </li>
  );
}

function OutlineBlock({ block: { path, heading, steps }, context }: { block: Block; context: Context }) {
  const present = steps.findIndex((_, index) => leadsInto(context.trail, `${path}[${index}]`));
  const first = Math.max(0, Math.min(present - MOST_STEPS / 2, steps.length - MOST_STEPS));
  const later = steps.length - first - MOST_STEPS;
  return (
    <>
      {heading && <p class="line opens">{heading}</p>}
      <ol>
        {first > 0 && <li class="line muted">… {count(first, 'earlier step')}</li>}
        {steps.slice(first, first + MOST_STEPS).map((step, index) => (
          <OutlineStep key={first + index} step={step} path={`${path}[${first + index}]`} context={context} />
        ))}
        {later > 0 && <li class="line muted">… {count(later, 'later step')}</li>}
      </ol>
    </>
  );
}

/** A protocol's steps, with the present one and the pass of each loop around it. */
export function Outline(context: Context) {
  const blocks = blocksUnder(context.protocol, '', { steps: undefined, on_end: 'At the end', on_fault: 'At a fault' });
  return (
    <>
      {blocks.map((block) => (
        <OutlineBlock key={block.path} block={block} context={context} />
      ))}
    </>
  );
}
