// JSON with comments, as the daemon reads it, with the place of every value so that one can be changed alone.

export interface Value {
  kind: 'string' | 'literal' | 'list' | 'object';
  start: number;
  end: number;
  /** A string's content, or a number, `true`, `false` or `null` as written. */
  text: string;
  entries: Entry[];
}

/** An item of a list, or a member of an object. */
export interface Entry {
  key: string;
  start: number;
  /** Where the comment lines above it start. */
  commentStart?: number;
  /** Where the comma after it is. */
  comma?: number;
  value: Value;
}

export type Path = readonly (string | number)[];

const MAX_DEPTH = 64;
const SPACE = /[ \t\r\n]*/y;
const COMMENT = /\/\/[^\n]*|\/\*[^]*?\*\//y;
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/y;
const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
/** Plain words above the opening brace. */
const TITLE = /[^{}[\]"/]*\n(?=[ \t]*[{/])/y;

export const lineStart = (text: string, at: number) => (at === 0 ? 0 : text.lastIndexOf('\n', at - 1) + 1);
export const lineOf = (text: string, at: number) => text.slice(0, at).split('\n').length;

export function startsLine(text: string, at: number): boolean {
  let before = at - 1;
  while (text[before] === ' ' || text[before] === '\t') before -= 1;
  return before < 0 || text[before] === '\n';
}

class Reader {
  private at = 0;

  constructor(private readonly text: string) {}

  document(): Value {
    this.take(TITLE);
    const root = this.value(0);
    this.skip();
    if (this.at < this.text.length) throw new SyntaxError('text after the end');
    return root;
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  /** Returns where the first comment that starts a line is. */
  private skip(): number | undefined {
    let first: number | undefined;
    for (;;) {
      this.take(SPACE);
      const start = this.at;
      if (this.take(COMMENT) === undefined) return first;
      if (startsLine(this.text, start)) first ??= start;
    }
  }

  private accept(mark: string): boolean {
    this.skip();
    const found = this.text[this.at] === mark;
    if (found) this.at += 1;
    return found;
  }

  private string(): string {
    return JSON.parse(this.take(STRING) ?? '') as string;
  }

  private value(depth: number): Value {
    this.skip();
    const start = this.at;
    const first = this.text[start];
    if (first === '[' || first === '{') {
      const entries = this.entries(first === '{', depth + 1);
      return { kind: first === '{' ? 'object' : 'list', start, end: this.at, text: '', entries };
    }
    const text = first === '"' ? this.string() : this.take(LITERAL);
    if (text === undefined) throw new SyntaxError('no value');
    return { kind: first === '"' ? 'string' : 'literal', start, end: this.at, text, entries: [] };
  }

  private entries(keyed: boolean, depth: number): Entry[] {
    if (depth > MAX_DEPTH) throw new SyntaxError('too deep');
    const close = keyed ? '}' : ']';
    const entries: Entry[] = [];
    this.at += 1;
    for (;;) {
      const commentStart = this.skip();
      if (entries.length === 0 && this.accept(close)) return entries;
      const start = this.at;
      const key = keyed ? this.string().trim() : '';
      if (keyed && !this.accept(':')) throw new SyntaxError('no colon');
      const entry: Entry = { key, start, commentStart, value: this.value(depth) };
      entries.push(entry);
      if (this.accept(close)) return entries;
      if (!this.accept(',')) throw new SyntaxError('no comma');
      entry.comma = this.at - 1;
    }
  }
}

/** Nothing if the text cannot be read. The daemon's check says why. */
export function parse(text: string): Value | undefined {
  try {
    return new Reader(text).document();
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** Keys match in any letter case. -1 if there is none. */
export function indexIn(container: Value, part: string | number): number {
  if (typeof part === 'number') return part < container.entries.length ? part : -1;
  return container.entries.findIndex(({ key }) => key.toLowerCase() === part.toLowerCase());
}

export function find(root: Value | undefined, path: Path): Value | undefined {
  return path.reduce((value, part) => value?.entries[indexIn(value, part)]?.value, root);
}

/** A string or a literal as text, and a list of them with commas. Empty for null, and if it is absent. */
export function written(value: Value | undefined): string {
  if (value?.kind === 'list') return value.entries.map((entry) => written(entry.value)).join(', ');
  return !value || (value.kind === 'literal' && value.text === 'null') ? '' : value.text;
}

/** As the daemon names a place: "steps[2].until". */
export function pathText(path: Path): string {
  return path.map((part, index) => (typeof part === 'number' ? `[${part}]` : index > 0 ? `.${part}` : part)).join('');
}
