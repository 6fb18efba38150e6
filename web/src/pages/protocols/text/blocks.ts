// The lists of steps in a protocol, and where a step goes when it is moved.
import { find, type Path, type Value } from './syntax';

interface Block {
  /** As it is spelt in the text. */
  key: string;
  list: Value;
}

/** The lists of steps that a step holds. */
export function blocksOf(step: Value | undefined): Block[] {
  return (step?.entries ?? [])
    .filter(({ key, value }) => value.kind === 'list' && /^(steps|then|else)$/i.test(key))
    .map(({ key, value }) => ({ key, list: value }));
}

interface Section {
  title: string;
  path: Path;
  list: Value;
}

/** The lists of steps besides the main one: its handlers and subroutines. */
export function sideSections(root: Value): Section[] {
  const titles: Partial<Record<string, string>> = { on_end: 'At the end', on_fault: 'At a fault' };
  return root.entries.flatMap(({ key, value }) => {
    const title = titles[key.toLowerCase()];
    if (typeof title === 'string') return value.kind === 'list' ? [{ title, path: [key], list: value }] : [];
    if (key.toLowerCase() !== 'subroutines' || value.kind !== 'object') return [];
    return value.entries.flatMap((routine): Section[] => {
      const named = { title: `Subroutine ${routine.key}`, path: [key, routine.key], list: routine.value };
      if (routine.value.kind === 'list') return [named];
      return blocksOf(routine.value).map((block) => ({ ...named, path: [...named.path, block.key], list: block.list }));
    });
  });
}

/** The place that a step has after one move, which leads into and out of blocks. Nothing at the end of its section. */
export function placeAfterMove(root: Value, path: Path, direction: 'up' | 'down'): Path | undefined {
  const down = direction === 'down';
  const list = path.slice(0, -1);
  const index = Number(path.at(-1));
  const beside = down ? index + 1 : index - 1;
  const neighbour = find(root, [...list, beside]);
  if (neighbour) {
    const block = blocksOf(neighbour).at(down ? 0 : -1);
    if (!block) return [...list, beside];
    return down ? [...list, index, block.key, 0] : [...list, beside, block.key, block.list.entries.length];
  }
  const parent = path.slice(0, -2);
  const parentIndex = parent.at(-1);
  if (typeof parentIndex !== 'number') return undefined;
  const blocks = blocksOf(find(root, parent));
  const other = blocks[blocks.findIndex((block) => block.list === find(root, list)) + (down ? 1 : -1)];
  if (other) return [...parent, other.key, down ? 0 : other.list.entries.length];
  return [...parent.slice(0, -1), down ? parentIndex + 1 : parentIndex];
}
