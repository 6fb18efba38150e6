import { useMemo, useRef } from 'preact/hooks';
import type { Attachment } from '../../../contract/protocols';
import { request } from '../../api/client';
import { Notice } from '../../components/Notice';
import { usePoll } from '../../hooks/usePoll';
import { AboutCard } from './AboutCard';
import { jumpTo } from './CodeEditor';
import type { Content } from './drafts';
import { FilesCard } from './FilesCard';
import { type Vocabulary, VocabularyContext } from './forms/vocabulary';
import { OutlineCard } from './OutlineCard';
import { ParametersCard } from './ParametersCard';
import { find, lineOf, parse, type Value } from './text/syntax';
import { TextCard } from './TextCard';
import type { Check } from './useCheck';
import type { Editing } from './useHistory';

async function loadBuiltIn(signal: AbortSignal) {
  const [profiles, vehicles] = await Promise.all([
    request('GET /drive-cycles', { signal }),
    request('GET /vehicles', { signal }),
  ]);
  return { profiles, vehicles: vehicles.map(({ name }) => name) };
}

/** The newest text that was an object, so that the outline does not vanish with each quote that is typed. */
function useReadable(text: string): { text: string; root: Value } | undefined {
  const readable = useRef<{ text: string; root: Value }>();
  const root = useMemo(() => parse(text), [text]);
  if (root?.kind === 'object') readable.current = { text, root };
  return readable.current;
}

interface Props {
  editing: Editing;
  attachments: Attachment[];
  check: Check;
  readOnly: boolean;
  onAttach: (attachments: Attachment[]) => void;
}

/** The forms on one side and the text on the other. The text is the only truth. */
export function Editor({ editing, attachments, check, readOnly, onAttach }: Props) {
  const area = useRef<HTMLTextAreaElement>(null);
  const builtIn = usePoll(loadBuiltIn).data;
  const readable = useReadable(editing.text);
  const isBehind = readable?.text !== editing.text;
  const keysOf = (key: string) => find(readable?.root, [key])?.entries.map((entry) => entry.key) ?? [];
  const files = [...attachments.map(({ name }) => name), ...keysOf('files')];
  const vocabulary: Vocabulary = {
    parameters: check.parameters,
    subroutines: keysOf('subroutines'),
    profiles: [...(builtIn?.profiles ?? []), ...files],
    vehicles: [...(builtIn?.vehicles ?? []), ...files.filter((name) => !/\.(csv|tsv|txt|gz)$/i.test(name))],
  };
  const shown = readable && {
    content: { text: readable.text, attachments } satisfies Content,
    root: readable.root,
    readOnly,
  };
  return (
    <VocabularyContext.Provider value={vocabulary}>
      <div class="columns even protocol-editor">
        <div class="stack">
          {shown && (
            <fieldset class="stack" disabled={isBehind}>
              <AboutCard {...shown} editing={editing} />
              <OutlineCard
                {...shown}
                editing={editing}
                findings={isBehind ? [] : check.findings}
                onShow={(step) => jumpTo(area.current, lineOf(editing.text, step.start))}
              />
              <ParametersCard {...shown} declared={check.parameters} onChange={editing.change} />
            </fieldset>
          )}
          {!shown && (
            <Notice tone="warning">The forms appear once the text can be read as a cellbench protocol.</Notice>
          )}
          <FilesCard attachments={attachments} readOnly={readOnly} onChange={onAttach} />
        </div>
        <div class="text-side">
          <TextCard area={area} editing={editing} check={check} readOnly={readOnly} />
          {shown && isBehind && <p class="muted small">The forms wait until the text can be read again.</p>}
        </div>
      </div>
    </VocabularyContext.Provider>
  );
}
