// Unsaved work. It belongs to the tab, and outlives a change of page, a reload and an expired session.
import type { Attachment } from '../../../contract/protocols';
import { Store } from '../../hooks/store';
import { href, navigate } from '../../hooks/useRoute';
import { setMember } from './text/edits';
import { find, parse, written } from './text/syntax';

export interface Content {
  text: string;
  attachments: Attachment[];
}

export interface Draft extends Content {
  /** The version that it was begun from; none for a new protocol. */
  basedOn?: number;
  /** Suggested for its first version. */
  note?: string;
}

const STORAGE_KEY = 'cellbench.drafts.1';

function stored(): Partial<Record<string, Draft>> {
  try {
    return JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? '{}') as Record<string, Draft>;
  } catch {
    return {};
  }
}

/** By the id in the address. */
export const drafts = new Store(stored());

export function setDraft(id: string, draft: Draft | undefined) {
  const others = Object.entries(drafts.value).filter(([key]) => key !== id);
  drafts.set(Object.fromEntries(draft ? [...others, [id, draft]] : others));
  try {
    // Removed first, so that an older draft is not left behind if this one is too large.
    sessionStorage.removeItem(STORAGE_KEY);
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(drafts.value));
  } catch {
    // The warning below still guards it.
  }
}

addEventListener('beforeunload', (event) => {
  if (Object.keys(drafts.value).length > 0) event.preventDefault();
});

export const isNewId = (id: string) => /^new(-\d+)?$/.test(id);

/** The address of an editor for a new protocol, in which there is no draft yet. */
export function freeNewId(): string {
  let id = 'new';
  for (let number = 2; drafts.value[id]; number += 1) id = `new-${number}`;
  return id;
}

export function openAsNew(draft: Draft) {
  const id = freeNewId();
  setDraft(id, draft);
  navigate(href('protocols', id));
}

export const nameIn = (text: string, fallback = 'unnamed') => written(find(parse(text), ['name'])).trim() || fallback;

export function copyOf({ text, attachments }: Content): Content {
  const name = JSON.stringify(`Copy of ${nameIn(text)}`);
  return { attachments, text: parse(text)?.kind === 'object' ? setMember(text, ['name'], name) : text };
}

/** As a text area gives it back. */
export const withPlainLineEnds = (text: string) => text.replace(/\r\n?/g, '\n');
