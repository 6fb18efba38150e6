import type { RefObject } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { lineStart } from './text/syntax';
import { type Finding, isInText } from './useCheck';
import type { Editing } from './useHistory';

/** Beyond these, drawing the lines again would slow typing down. */
const MAX_MARKED_LINES = 3000;
const MAX_MARKED_LENGTH = 300_000;
const TOKEN = /(\/\/.*|\/\*.*?(?:\*\/|$))|("(?:[^"\\]|\\.)*"(?=\s*:))|"(?:[^"\\]|\\.)*"?|[^/"]+|./g;

function Line({ text, tone }: { text: string; tone: string | undefined }) {
  const tokens = useMemo(
    () =>
      [...text.matchAll(TOKEN)].map(([token, comment, key], index) =>
        (comment ?? key) ? (
          <span key={index} class={comment ? 'comment' : 'key'}>
            {token}
          </span>
        ) : (
          token
        ),
      ),
    [text],
  );
  return (
    <div class={tone && `marked-${tone}`}>
      <span>{tokens}</span>
    </div>
  );
}

/** Puts the caret in a line, and brings it into sight. */
export function jumpTo(area: HTMLTextAreaElement | null, line: number) {
  if (!area) return;
  const lines = area.value.split('\n');
  const start = lines.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0);
  const text = lines[line - 1] ?? '';
  area.setSelectionRange(start + text.length - text.trimStart().length, start + text.length);
  const row = area.previousElementSibling?.children[line - 1];
  area.focus({ preventScroll: row !== undefined });
  row?.scrollIntoView({ block: 'nearest' });
}

/** Where the change from one text to another ends, in the second. */
function endOfChange(before: string, after: string): number {
  let same = 0;
  while (same < before.length && same < after.length && before.at(-1 - same) === after.at(-1 - same)) same += 1;
  return after.length - same;
}

interface Props {
  area: RefObject<HTMLTextAreaElement>;
  editing: Editing;
  findings: Finding[];
  readOnly: boolean;
}

/** A plain text area, so Tab leaves it, over a copy of its text that has the line numbers, marks and colours. */
export function CodeEditor({ area, editing, findings, readOnly }: Props) {
  const { text } = editing;
  const lines = text.split('\n');
  const isMarked = lines.length <= MAX_MARKED_LINES && text.length <= MAX_MARKED_LENGTH;
  const tones = new Map(findings.filter(isInText).map(({ line, tone }) => [line, tone]));

  const undoneFrom = useRef<string>();
  useLayoutEffect(() => {
    if (undoneFrom.current === undefined) return;
    const caret = endOfChange(undoneFrom.current, text);
    undoneFrom.current = undefined;
    area.current?.setSelectionRange(caret, caret);
  }, [area, text]);

  const onKeyDown = (event: KeyboardEvent & { currentTarget: HTMLTextAreaElement }) => {
    const { currentTarget: element, shiftKey } = event;
    if (readOnly || event.isComposing || event.altKey) return;
    const command = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : '';
    if (command === 'z' || command === 'y') {
      event.preventDefault();
      const travel = command === 'y' || shiftKey ? editing.redo : editing.undo;
      if (travel) undoneFrom.current = text;
      travel?.();
    } else if (event.key === 'Enter' && command === '') {
      event.preventDefault();
      const before = element.value.slice(lineStart(element.value, element.selectionStart), element.selectionStart);
      const indent = (/^[ \t]*/.exec(before)?.[0] ?? '') + (/[[{]\s*$/.test(before) ? '  ' : '');
      element.setRangeText(`\n${indent}`, element.selectionStart, element.selectionEnd, 'end');
      editing.type(element.value);
    }
  };

  // The text area is as tall as its text, so it is the frame around it that must scroll to a new line.
  useLayoutEffect(() => {
    const element = area.current;
    if (!element || !isMarked || document.activeElement !== element) return;
    element.scrollTop = 0;
    const row =
      element.previousElementSibling?.children[element.value.slice(0, element.selectionEnd).split('\n').length - 1];
    row?.scrollIntoView({ block: 'nearest' });
  }, [area, isMarked, lines.length]);

  return (
    <div class={`code-editor code ${isMarked ? '' : 'unmarked'}`}>
      <div>
        {isMarked && (
          <div class="code-lines" aria-hidden="true">
            {lines.map((line, index) => (
              <Line key={index} text={line} tone={tones.get(index + 1)} />
            ))}
          </div>
        )}
        <textarea
          key="text"
          ref={area}
          aria-label="Protocol text"
          aria-invalid={findings.some(({ tone }) => tone === 'alarm')}
          spellcheck={false}
          autocapitalize="off"
          autocomplete="off"
          readOnly={readOnly}
          value={text}
          onInput={(event) => editing.type(event.currentTarget.value)}
          onKeyDown={onKeyDown}
        />
      </div>
    </div>
  );
}
