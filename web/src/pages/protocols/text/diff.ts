interface DiffLine {
  change: 'same' | 'removed' | 'added';
  text: string;
  /** In the old text if it was removed, and else in the new one. */
  line: number;
}

/** Beyond this many pairs of lines, the part that differs is shown as replaced. */
const MAX_PAIRS = 4_000_000;

const linesOf = (text: string) => text.replace(/\r?\n$/, '').split(/\r?\n/);

/** Every line of both texts, in order, with as many as possible in common. */
export function diffLines(oldText: string, newText: string): DiffLine[] {
  const [before, after] = [linesOf(oldText), linesOf(newText)];
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head += 1;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail += 1;
  const [oldEnd, newEnd] = [before.length - tail, after.length - tail];
  const width = newEnd - head + 1;
  const cell = (i: number, j: number) => (i - head) * width + (j - head);
  const isSmall = (oldEnd - head + 1) * width <= MAX_PAIRS;
  const lengths = new Uint16Array(isSmall ? cell(oldEnd, newEnd) + 1 : 0);
  const common = (i: number, j: number) => lengths[cell(i, j)] ?? 0;
  for (let i = oldEnd - 1; isSmall && i >= head; i -= 1) {
    for (let j = newEnd - 1; j >= head; j -= 1) {
      lengths[cell(i, j)] =
        before[i] === after[j] ? common(i + 1, j + 1) + 1 : Math.max(common(i + 1, j), common(i, j + 1));
    }
  }
  const lines: DiffLine[] = [];
  for (let [i, j] = [0, 0]; i < before.length || j < after.length; ) {
    const differs = i >= head && (i < oldEnd || j < newEnd) && (i === oldEnd || j === newEnd || before[i] !== after[j]);
    const isRemoved = differs && i < oldEnd && (j === newEnd || common(i + 1, j) >= common(i, j + 1));
    if (isRemoved) lines.push({ change: 'removed', text: before[i] ?? '', line: i + 1 });
    else lines.push({ change: differs ? 'added' : 'same', text: after[j] ?? '', line: j + 1 });
    if (isRemoved || !differs) i += 1;
    if (!isRemoved) j += 1;
  }
  return lines;
}
