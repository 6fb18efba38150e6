import { useState } from 'preact/hooks';
import { linkTo } from '../../api/client';
import { Button } from '../../components/Button';
import { Dialog } from '../../components/Dialog';

const TABLES = [
  ['steps', 'Steps'],
  ['cycles', 'Cycles'],
  ['checkpoints', 'Checkpoints'],
  ['pulses', 'Resistance pulses'],
  ['ocv', 'Open-circuit voltages'],
  ['spectra', 'Impedance spectra'],
  ['estimates', 'Health estimates'],
  ['dva', 'Peaks of dV/dSOC'],
  ['events', 'Events and notes'],
  ['gaps', 'Gaps'],
] as const;

export function Downloads({ id }: { id: number }) {
  const [open, setOpen] = useState(false);
  const report = linkTo('GET /runs/{id}/report', { id });
  return (
    <>
      <a class="button" href={report} target="_blank" rel="noopener">
        Report
      </a>
      <Button icon="download" onClick={() => setOpen(true)}>
        Download…
      </Button>
      {open && (
        <Dialog title="Download" onClose={() => setOpen(false)}>
          <div class="form downloads">
            <ul>
              <li>
                <a href={linkTo('GET /runs/{id}/export', { id })} download>
                  Samples (CSV)
                </a>{' '}
                Every sample, in the Battery Data Format.
              </li>
              <li>
                <a href={report} download>
                  Report (HTML)
                </a>{' '}
                Results and plots in one file, to read or print.
              </li>
              <li>
                <a href={linkTo('GET /runs/{id}/archive', { id })} download>
                  Archive
                </a>{' '}
                The whole run, to keep or to restore on any rack.
              </li>
            </ul>
            <h3>Tables (CSV)</h3>
            <ul class="tables">
              {TABLES.map(([table, label]) => (
                <li key={table}>
                  <a href={linkTo(`GET /runs/{id}/${table}.csv`, { id })} download>
                    {label}
                  </a>
                </li>
              ))}
            </ul>
            <footer class="actions">
              <Button onClick={() => setOpen(false)}>Close</Button>
            </footer>
          </div>
        </Dialog>
      )}
    </>
  );
}
