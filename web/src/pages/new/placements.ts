import type { Cell } from '../../../contract/cells';

/** A channel to start on, with the registered cell that is on it. */
export interface Placement {
  channel: string;
  cellId?: string;
  /** Why it cannot start like this. */
  problem?: string;
}

export const isSameType = (one: Cell, other: Cell) =>
  JSON.stringify(one.definition) === JSON.stringify(other.definition);

/** Every cell must be of the chosen one's type, or the limits and the dry run on the page would not hold for it. */
export function placeCells(
  channels: string[],
  typed: ReadonlyMap<string, string>,
  chosen: Cell,
  cells: Cell[],
): Placement[] {
  const byId = new Map(cells.map((cell) => [cell.id, cell]));
  const taken = new Map<string, string>();
  const problemWith = (cellId: string, channel: string) => {
    const cell = byId.get(cellId);
    if (!cell) return cellId ? 'No cell has this ID.' : 'Say which cell is on it.';
    if (!isSameType(cell, chosen)) return `This cell is not of the same type as ${chosen.id}.`;
    if (cell.current_run && cell.current_run.channel !== channel)
      return `This cell is on ${cell.current_run.channel}, in run ${cell.current_run.id}.`;
    const other = taken.get(cellId);
    if (other !== undefined) return `This cell is already given to ${other}.`;
    taken.set(cellId, channel);
    return undefined;
  };
  return channels.map((channel, index) => {
    const cellId = (channels.length === 1 ? chosen.id : (typed.get(channel) ?? (index === 0 ? chosen.id : ''))).trim();
    return { channel, cellId, problem: problemWith(cellId, channel) };
  });
}

/** Gives each channel without a cell the next free one of the type, in the order of their IDs. */
export function fillInOrder(placements: Placement[], chosen: Cell, cells: Cell[]): Map<string, string> {
  const used = new Set(placements.map(({ cellId }) => cellId));
  const free = cells
    .filter((cell) => !cell.current_run && !used.has(cell.id) && isSameType(cell, chosen))
    .map(({ id }) => id)
    .sort((one, other) => one.localeCompare(other, 'en', { numeric: true }));
  return new Map(
    placements.map(({ channel, cellId = '' }) => [channel, cellId === '' ? (free.shift() ?? '') : cellId]),
  );
}
