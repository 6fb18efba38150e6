import type { Chamber } from '../../api/types';
import { Readout } from '../../components/Readings';

function condition(chamber: Chamber): { label: string; tone: string } {
  if (chamber.link_error) return { label: 'offline', tone: 'tone-warning' };
  if (chamber.stopped_by.length > 0) return { label: 'stopped', tone: 'tone-alarm' };
  if (chamber.target_c === null) return { label: 'idle', tone: 'tone-neutral' };
  return chamber.steady ? { label: 'steady', tone: 'tone-good' } : { label: 'settling', tone: 'tone-info' };
}

export function ChamberCard({ chamber }: { chamber: Chamber }) {
  const { label, tone } = condition(chamber);
  return (
    <article class="card device" aria-label={chamber.name}>
      <header>
        <h3>{chamber.name}</h3>
        <span class={`badge state ${tone}`}>{label}</span>
      </header>
      <div class={chamber.link_error ? 'stale' : undefined}>
        <dl class="readings">
          <Readout label="Air" value={chamber.air_c} decimals={1} unit="°C" />
          <Readout label="Target" value={chamber.target_c} decimals={1} unit="°C" />
        </dl>
      </div>
      {chamber.link_error && <p class="note tone-alarm">No link: {chamber.link_error}</p>}
      {chamber.stopped_by.length > 0 && <p class="note tone-alarm">Stopped by {chamber.stopped_by.join(', ')}</p>}
      <footer class="muted small">
        {[chamber.model, chamber.occupants.length > 0 ? `used by ${chamber.occupants.join(', ')}` : 'not in use'].filter(Boolean).join(' · ')}
      </footer>
    </article>
  );
}
