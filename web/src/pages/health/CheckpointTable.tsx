import type { Checkpoint } from '../../api/types';
import { Table } from '../../components/Table';
import { fixed, sentence } from '../../format';

const KINDS: Record<Checkpoint['kind'], string> = { capacity: 'Capacity', resistance: 'Resistance', ocv: 'OCV', eis: 'EIS' };

export function CheckpointTable({ checkpoints }: { checkpoints: Checkpoint[] }) {
  if (checkpoints.length === 0) return <p class="empty">No checkpoints. They measure the cell, wherever the protocol asks for one.</p>;
  return (
    <Table label="Checkpoint list">
      <thead>
        <tr>
          <th>Kind</th>
          {['Cycle', 'Capacity (Ah)', 'SOH (% of rated)', 'Resistance (mΩ)'].map((heading) => <th key={heading} class="number">{heading}</th>)}
        </tr>
      </thead>
      <tbody>
        {[...checkpoints].reverse().map((checkpoint) => (
          <tr key={checkpoint.number}>
            <td>{KINDS[checkpoint.kind]} {checkpoint.flag && <p class="note tone-warning">{sentence(checkpoint.flag)}</p>}</td>
            <td class="number">{checkpoint.cycle}</td>
            <td class="number">{fixed(checkpoint.capacity_ah, 3)}</td>
            <td class="number">{fixed(checkpoint.soh_pct, 2)}</td>
            <td class="number">{fixed(checkpoint.resistance_ohm === null ? null : checkpoint.resistance_ohm * 1000, 1)}</td>
          </tr>
        ))}
      </tbody>
    </Table>
  );
}
