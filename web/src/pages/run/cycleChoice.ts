// Which cycles are overlaid.

/** As many as there are colours for age in run.css. */
export const MOST_CYCLES = 12;
const PRESET_COUNT = 6;

export const CYCLE_PRESETS = [
  { value: 'spread', label: 'Spread' },
  { value: 'first', label: 'First' },
  { value: 'latest', label: 'Latest' },
];

const run = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** The cycles that a preset or a text such as "1, 10, 20-23" names, in order; or else what is wrong with it. */
export function cyclesIn(choice: string, last: number): number[] | string {
  if (choice === 'first' || (last <= PRESET_COUNT && choice === 'spread')) return run(1, Math.min(PRESET_COUNT, last));
  if (choice === 'latest') return run(Math.max(1, last - PRESET_COUNT + 1), last);
  if (choice === 'spread')
    return run(0, PRESET_COUNT - 1).map((index) => 1 + Math.round((index * (last - 1)) / (PRESET_COUNT - 1)));
  const cycles = new Set<number>();
  for (const part of choice
    .replaceAll(/\s*[-–]\s*/g, '-')
    .split(/[\s,;]+/)
    .filter(Boolean)) {
    const [, from, to = from] = /^(\d+)(?:-(\d+))?$/.exec(part) ?? [];
    if (!(Number(from) <= Number(to))) return `"${part}" is not a cycle, or a range such as 20-23.`;
    if (Number(to) > last) return `There is no cycle ${Number(to)}: the last is ${last}.`;
    for (const cycle of run(Number(from), Math.min(Number(to), Number(from) + MOST_CYCLES))) cycles.add(cycle);
  }
  if (cycles.size === 0) return 'Name a cycle.';
  return cycles.size > MOST_CYCLES ? `Choose at most ${MOST_CYCLES} cycles.` : [...cycles].sort((a, b) => a - b);
}

/** The name of a colour token, from the youngest of `count` cycles to the oldest. */
export const colourOfAge = (rank: number, count: number) =>
  `age-${Math.round((rank * (MOST_CYCLES - 1)) / Math.max(count - 1, 1))}`;
