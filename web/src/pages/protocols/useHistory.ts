import { useRef } from 'preact/hooks';

const MAX_UNDOS = 200;
/** Typing with shorter pauses is undone as one. */
const PAUSE_MS = 800;

export interface Editing {
  text: string;
  /** A change by a form or a button. */
  change: (text: string) => void;
  type: (text: string) => void;
  undo?: () => void;
  redo?: () => void;
}

/** One history for the text area and the forms: the browser's own is lost whenever a form changes the text. */
export function useHistory(text: string, setText: (text: string) => void): Editing {
  const history = useRef({ past: [] as string[], future: [] as string[], typed_ms: -Infinity }).current;
  const record = (changed: string, typed_ms: number) => {
    if (changed === text) return;
    const goesOn = Number.isFinite(typed_ms) && typed_ms - history.typed_ms < PAUSE_MS;
    if (!goesOn) history.past = [...history.past.slice(1 - MAX_UNDOS), text];
    history.future = [];
    history.typed_ms = typed_ms;
    setText(changed);
  };
  const step = (from: string[], to: string[]) =>
    from.length === 0
      ? undefined
      : () => {
          to.push(text);
          history.typed_ms = -Infinity;
          setText(from.pop() ?? text);
        };
  return {
    text,
    change: (changed) => record(changed, -Infinity),
    type: (changed) => record(changed, performance.now()),
    undo: step(history.past, history.future),
    redo: step(history.future, history.past),
  };
}
