// Changes to JSON with comments that touch only the span concerned. Each takes the whole text and returns it.
import { type Entry, find, indexIn, lineStart, parse, type Path, startsLine, type Value } from './syntax';

const INDENT = '  ';
/** What may follow an entry that ends its line. */
const REST_OF_LINE = /[ \t]*,?([ \t]*(?:\/\/[^\n]*|\/\*(?:(?!\*\/)[^\n])*\*\/))?[ \t]*(?=\n)/y;

/** An entry's text without its indentation, and the comments that go with it. */
interface Piece {
  source: string;
  above?: string;
  beside?: string;
}

type Splice = [start: number, end: number, replacement: string];

function spliced(text: string, ...splices: Splice[]): string {
  return splices
    .sort((a, b) => a[0] - b[0])
    .reduceRight((result, [start, end, replacement]) => result.slice(0, start) + replacement + result.slice(end), text);
}

const indentAt = (text: string, at: number) => /^[ \t]*/.exec(text.slice(lineStart(text, at), at))?.[0] ?? '';
const indented = (source: string, indent: string) => source.replace(/\n(?!\n)/g, `\n${indent}`);
const outdented = (source: string, indent: string) => source.replaceAll(`\n${indent}`, '\n');

function existing(text: string, path: Path): Value {
  const value = find(parse(text), path);
  if (!value) throw new Error(`the protocol has nothing at ${path.join('.')}`);
  return value;
}

function restOfLine(text: string, { value }: Entry): { end: number; comment: string } | undefined {
  REST_OF_LINE.lastIndex = value.end;
  const found = REST_OF_LINE.exec(text);
  return found ? { end: value.end + found[0].length, comment: found[1] ?? '' } : undefined;
}

function withEntry(text: string, container: Value, index: number, { source, above = '', beside = '' }: Piece): string {
  const next = container.entries[index];
  const neighbour = next ?? container.entries.at(-1);
  const outer = indentAt(text, container.start);
  const isOnOwnLine = neighbour ? startsLine(text, neighbour.start) : container.kind === 'list';
  const indent = neighbour && isOnOwnLine ? indentAt(text, neighbour.start) : outer + INDENT;
  const body = indented(above + source, indent);
  const newLine = `\n${indent}`;
  const gap = isOnOwnLine || above || beside ? newLine : ' ';
  if (!neighbour) {
    const close = container.end - 1;
    const inner = text.slice(container.start + 1, close).trimEnd();
    const filling = gap === ' ' && inner === '' ? body : `${newLine}${body}${beside}\n${outer}`;
    return spliced(text, [container.start + 1 + inner.length, close, filling]);
  }
  if (next) {
    const at = isOnOwnLine ? (next.commentStart ?? next.start) : next.start;
    return spliced(text, [at, at, `${!isOnOwnLine && gap !== ' ' ? newLine : ''}${body},${beside}${gap}`]);
  }
  const { end } = neighbour.value;
  const rest = restOfLine(text, neighbour);
  if (!rest) return spliced(text, [end, end, `,${gap}${body}${beside && `${beside}\n${outer}`}`]);
  return spliced(text, [end, end, ','], [rest.end, rest.end, `${rest.comment ? newLine : gap}${body}${beside}`]);
}

function withoutEntry(text: string, container: Value, index: number, takesAbove: boolean): [string, Piece] {
  const entry = container.entries[index];
  if (!entry) return [text, { source: '' }];
  const indent = indentAt(text, entry.start);
  const piece: Piece = { source: outdented(text.slice(entry.start, entry.value.end), indent) };
  const rest = startsLine(text, entry.start) ? restOfLine(text, entry) : undefined;
  const comma = entry.comma ?? container.entries[index - 1]?.comma;
  let [start, end] = [entry.start, entry.value.end];
  if (rest) {
    const first = takesAbove ? (entry.commentStart ?? entry.start) : entry.start;
    piece.above = outdented(text.slice(first, entry.start), indent);
    piece.beside = rest.comment;
    [start, end] = [lineStart(text, first), rest.end + 1];
  } else if (comma === end) {
    end += /^,[ \t]*/.exec(text.slice(end, end + 80))?.[0].length ?? 0;
  } else if (comma !== undefined && comma < start && text.slice(comma + 1, start).trim() === '') {
    start = comma;
  }
  const commaIsApart = comma !== undefined && (comma < start || comma >= end);
  return [spliced(text, [start, end, ''], ...(commaIsApart ? [[comma, comma + 1, ''] as Splice] : [])), piece];
}

function containerOf(text: string, path: Path): [container: Value, last: string | number] {
  return [existing(text, path.slice(0, -1)), path.at(-1) ?? 0];
}

export function sourceAt(text: string, path: Path): string {
  const { start, end } = existing(text, path);
  return text.slice(start, end);
}

export function replace(text: string, path: Path, source: string): string {
  const { start, end } = existing(text, path);
  return spliced(text, [start, end, source]);
}

/** `path` is the place that the new item will have in its list. */
export function insert(text: string, path: Path, source: string): string {
  const [list, index] = containerOf(text, path);
  return withEntry(text, list, Number(index), { source });
}

/** A comment on its own line goes with it. Those above it stay, as they may be about what follows too. */
export function remove(text: string, path: Path): string {
  const [container, last] = containerOf(text, path);
  return withoutEntry(text, container, indexIn(container, last), false)[0];
}

/** With the comments above and beside it. `to` is the place that it will have. */
export function move(text: string, from: Path, to: Path): string {
  const [source, oldIndex] = containerOf(text, from);
  const [without, piece] = withoutEntry(text, source, Number(oldIndex), true);
  const [target, newIndex] = containerOf(without, to);
  return withEntry(without, target, Number(newIndex), piece);
}

/** The source of a loop around the step at `path`, to replace it with. */
export function repeated(text: string, path: Path): string {
  const indent = indentAt(text, existing(text, path).start);
  return `{"repeat": 2, "steps": [\n${indent}${INDENT}${indented(sourceAt(text, path), INDENT)}\n${indent}]}`;
}

/**
 * Sets a member, making the objects that lead to it. Without `source` it removes the member, and an object that this
 * leaves empty. A new member goes before the steps, which read best last.
 */
export function setMember(text: string, keys: readonly string[], source: string | undefined): string {
  const key = keys.at(-1);
  if (key === undefined) return text;
  const above = keys.slice(0, -1);
  const parent = find(parse(text), above);
  const exists = parent?.kind === 'object' && indexIn(parent, key) >= 0;
  if (source === undefined) {
    if (!exists) return text;
    const without = remove(text, keys);
    return above.length > 0 && /^\{\s*\}$/.test(sourceAt(without, above)) ? remove(without, above) : without;
  }
  if (exists) return replace(text, keys, source);
  const member = `${JSON.stringify(key)}: ${source}`;
  if (parent?.kind !== 'object') return setMember(text, above, `{${member}}`);
  const before =
    key === 'else' || key.startsWith('on_') ? -1 : Math.max(indexIn(parent, 'steps'), indexIn(parent, 'then'));
  return withEntry(text, parent, before < 0 ? parent.entries.length : before, { source: member });
}
