import { useMemo, useRef } from 'preact/hooks';
import type { Profile, ProfileRequest } from '../../../contract/profiles';
import { request } from '../../api/client';
import { Button } from '../../components/Button';
import { ErrorNotice, Notice } from '../../components/Notice';
import { Card } from '../../components/Panel';
import { Readout } from '../../components/Readout';
import { toast } from '../../components/Toast';
import { duration, sentence, significant } from '../../format';
import { useAction } from '../../hooks/useAction';
import { href } from '../../hooks/useRoute';
import { LinkedPlots, type LinkedRow } from '../../plots/LinkedPlots';
import { saveFile } from '../../saveFile';
import { OWN_TRACE, type Settings, stepFrom } from './settings';

interface Props {
  profile: Profile;
  /** What it was worked out from. */
  body: ProfileRequest;
  settings: Settings;
  stale: boolean;
}

function rowsOf(profile: Profile): LinkedRow[] {
  const rows: LinkedRow[] = [
    { label: 'Speed', unit: 'km/h', colour: 'series-1', values: profile.speed_kmh, minSpan: 10 },
    {
      label: 'Pack power',
      unit: 'kW',
      colour: 'series-2',
      values: profile.pack.power_w.map((power_w) => power_w / 1000),
      minSpan: 0.01,
    },
    { label: 'Cell power', unit: 'W', colour: 'series-4', values: profile.cell.power_w, minSpan: 0.001 },
    {
      label: 'C-rate',
      unit: 'C',
      colour: 'current',
      values: profile.c_rate,
      minSpan: 0.01,
      limits: [profile.pulse_charge_c_rate, -profile.pulse_discharge_c_rate],
    },
  ];
  return rows.filter(({ values }) => values.length > 0);
}

function Figures({ profile }: { profile: Profile }) {
  const { pack, cell, c_rate } = profile;
  const peak_c = (sign: number) =>
    significant(
      c_rate.reduce((most, rate) => Math.max(most, sign * rate), 0),
      3,
    );
  return (
    <dl class="readouts">
      <Readout label="Range" value={profile.range_km} unit="km" detail="on all the pack's rated energy" />
      <Readout
        label="Consumption"
        value={profile.consumption_wh_per_km}
        decimals={1}
        unit="Wh/km"
        detail="less regeneration"
      />
      <Readout
        label="One pass"
        value={profile.distance_km}
        decimals={2}
        unit="km"
        detail={`in ${duration(profile.duration_s)}`}
      />
      <Readout
        label="Peak pack power"
        value={significant(pack.peak_discharge_w / 1000, 4)}
        unit="kW"
        detail={`${significant(pack.peak_charge_w / 1000, 4)} kW regenerating`}
      />
      <Readout
        label="Peak cell power"
        value={significant(cell.peak_discharge_w, 4)}
        unit="W"
        detail={`the pack's ÷ ${significant(profile.pack_to_cell_ratio, 5)}`}
      />
      <Readout label="Peak C-rate" value={peak_c(-1)} unit="C" detail={`${peak_c(1)}C regenerating`} />
      <Readout
        label="From the cell"
        value={significant(cell.traction_wh, 4)}
        unit="Wh a pass"
        detail={`${significant(cell.regeneration_wh, 4)} Wh back`}
      />
    </dl>
  );
}

function Step({ settings, stale }: Pick<Props, 'settings' | 'stale'>) {
  const code = useRef<HTMLPreElement>(null);
  const step = stepFrom(settings);
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(step);
      toast('The step is copied');
    } catch {
      // Without TLS, a page may not write to the clipboard.
      if (code.current) getSelection()?.selectAllChildren(code.current);
      toast('The step is selected: copy it with the keyboard');
    }
  };
  return (
    <Card
      title="Protocol step"
      padded
      stale={stale}
      tools={
        <Button small icon="copy" disabled={stale} onClick={() => void copy()}>
          Copy
        </Button>
      }
    >
      <pre ref={code} class="profile-step">
        {step}
      </pre>
      <p class="muted small">
        Paste it among the steps of a <a href={href('protocols')}>protocol</a>. It plays the profile over and over until
        the cell is empty.
        {settings.cycle === OWN_TRACE && ' Attach the trace to that protocol.'}
      </p>
    </Card>
  );
}

export function ProfileResult({ profile, body, settings, stale }: Props) {
  const rows = useMemo(() => rowsOf(profile), [profile]);
  const { error, perform } = useAction();
  const download = (of: 'cell' | 'pack') =>
    perform(async () => {
      const csv = await request('POST /profiles/csv', { query: { of }, body });
      saveFile(csv, `${profile.name.replaceAll('/', '-')}-${of}.csv`);
    });
  const tools = (
    <>
      <Button small icon="download" disabled={stale} onClick={() => download('cell')}>
        Cell CSV
      </Button>
      <Button small icon="download" disabled={stale} onClick={() => download('pack')}>
        Pack CSV
      </Button>
    </>
  );
  return (
    <>
      <Card title="Load" padded stale={stale} tools={tools}>
        <ErrorNotice error={error} />
        <Figures profile={profile} />
        {profile.warnings.map((warning) => (
          <Notice key={warning} tone="warning">
            {sentence(warning.replace(`${profile.name}: `, ''))}
          </Notice>
        ))}
        <LinkedPlots time_s={profile.time_s} rows={rows} />
        <p class="muted small">
          {profile.notes.map((note) => `Here ${note}. `)}
          The C-rate is at the nominal voltage. The dashed lines are the cell's pulse limits, to which a run clamps the
          load. These figures come from a model of the vehicle, and leave out the losses in the cells.
        </p>
      </Card>
      <Step settings={settings} stale={stale} />
    </>
  );
}
