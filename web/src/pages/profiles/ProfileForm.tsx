import type { VehicleDefinition } from '../../../contract/profiles';
import { request } from '../../api/client';
import { Button } from '../../components/Button';
import { Checkbox, SelectField } from '../../components/Field';
import { FilePicker } from '../../components/FilePicker';
import { ErrorNotice, Notice } from '../../components/Notice';
import { NumberFields } from '../../components/NumberFields';
import { Card } from '../../components/Panel';
import { sentence } from '../../format';
import { useAction } from '../../hooks/useAction';
import { usePoll } from '../../hooks/usePoll';
import { typeLabel, useBuiltInTypes, useRegisteredCells } from '../cells/cellTypes';
import { OWN_TRACE, type Settings } from './settings';

const CYCLE_LABELS: Partial<Record<string, string>> = {
  wltc: "WLTC, in the vehicle's own class",
  wltc1: 'WLTC class 1',
  wltc2: 'WLTC class 2',
  wltc3a: 'WLTC class 3a',
  wltc3b: 'WLTC class 3b',
  udds: 'UDDS (city)',
  hwfet: 'HWFET (highway)',
  us06: 'US06 (aggressive)',
  sc03: 'SC03 (air conditioning)',
  [OWN_TRACE]: 'A trace of my own…',
};
const VEHICLE_NUMBERS = [
  { key: 'mass_kg', label: 'Mass as driven', unit: 'kg' },
  { key: 'pack_energy_kwh', label: 'Pack energy', unit: 'kWh' },
  { key: 'frontal_area_m2', label: 'Frontal area', unit: 'm²' },
  { key: 'drag_coefficient', label: 'Drag coefficient' },
  { key: 'rolling_coefficient', label: 'Rolling coefficient' },
  { key: 'drivetrain_efficiency', label: 'Drivetrain efficiency', unit: 'of 1', otherwise: '0.9' },
  { key: 'rated_power_kw', label: 'Rated power', unit: 'kW' },
  { key: 'max_regeneration_kw', label: 'Most regeneration', unit: 'kW', otherwise: 'rated power' },
  { key: 'auxiliary_power_w', label: 'Auxiliary load', unit: 'W', otherwise: '0' },
  { key: 'top_speed_kmh', label: 'Top speed', unit: 'km/h', otherwise: 'not known' },
] as const;
const ROAD_NUMBERS = [
  { key: 'grade_pct', label: 'Uphill grade', unit: '%', otherwise: '0' },
  { key: 'speed_cap_kmh', label: 'Speed cap', unit: 'km/h', otherwise: 'none' },
] as const;
const SCALE = [{ key: 'scale', label: 'Multiply the power by', otherwise: '1' }] as const;
export const PROFILE_NUMBERS = [...VEHICLE_NUMBERS, ...ROAD_NUMBERS, ...SCALE];

const loadCycles = (signal: AbortSignal) => request('GET /drive-cycles', { signal });
const loadVehicles = (signal: AbortSignal) => request('GET /vehicles', { signal });

interface Props {
  settings: Settings;
  onChange: (changes: Partial<Settings>) => void;
}

function CycleCard({ settings, onChange }: Props) {
  const cycles = usePoll(loadCycles).data ?? [];
  const { busy, error, perform } = useAction();
  const read = (file: File) =>
    perform(async () => {
      onChange({ upload: { file, ...(await request('POST /profiles/trace', { query: { name: file.name }, file })) } });
    });
  const options = ['wltc', ...cycles, OWN_TRACE].map((value) => ({ value, label: CYCLE_LABELS[value] ?? value }));
  return (
    <Card title="Drive cycle" padded>
      <SelectField
        label="Cycle"
        hideLabel
        options={options}
        value={settings.cycle}
        onChange={(cycle) => onChange({ cycle })}
      />
      {settings.cycle === OWN_TRACE && (
        <>
          <FilePicker
            label="Speed trace"
            hint="CSV with time_s and speed_kmh, and perhaps grade_pct."
            file={settings.upload?.file}
            disabled={busy}
            onPick={read}
          />
          <ErrorNotice error={error} />
          {settings.upload?.warnings.map((warning) => (
            <Notice key={warning} tone="warning">
              {sentence(warning)}
            </Notice>
          ))}
        </>
      )}
      <NumberFields specs={ROAD_NUMBERS} values={settings} onChange={onChange} />
    </Card>
  );
}

function VehicleCard({ settings: { vehicle, adjusted, lossless }, onChange }: Props) {
  const vehicles = usePoll(loadVehicles).data ?? [];
  const shown = adjusted ?? vehicles.find(({ name }) => name === vehicle);
  // Under another name, so that its results are never compared with the original's as like with like.
  const adjust = (changes: Partial<VehicleDefinition>) => {
    if (shown)
      onChange({
        adjusted: { ...shown, name: `${vehicle}-adjusted`, description: undefined, pack_layout: undefined, ...changes },
      });
  };
  return (
    <Card
      title="Vehicle"
      padded
      tools={
        adjusted && (
          <Button small onClick={() => onChange({ adjusted: undefined })}>
            Undo changes
          </Button>
        )
      }
    >
      <SelectField
        label="Built-in vehicle"
        hideLabel
        options={vehicles.map(({ name, description }) => ({ value: name, label: description ?? name }))}
        value={vehicle}
        onChange={(name) => onChange({ vehicle: name, adjusted: undefined })}
      />
      {shown && <NumberFields specs={VEHICLE_NUMBERS} values={shown} onChange={adjust} />}
      <Checkbox
        label="Ignore losses and the regeneration limit"
        checked={lossless ?? false}
        onChange={(on) => onChange({ lossless: on || undefined })}
      />
      <p class="muted small">Some figures of a built-in vehicle are only typical ones.</p>
    </Card>
  );
}

function CellCard({ settings, onChange }: Props) {
  // One cell stands for each type of the lab's own.
  const types = useBuiltInTypes();
  const ownTypes = new Map(
    (useRegisteredCells().data ?? [])
      .filter((cell) => !types.some(({ name }) => name === cell.type))
      .map((cell) => [JSON.stringify(cell.definition), cell]),
  );
  const options = [
    ...types.map((type) => ({ value: JSON.stringify({ cell: type.name }), label: typeLabel(type) })),
    ...[...ownTypes.values()].map(({ id, type }) => ({
      value: JSON.stringify({ cell_id: id }),
      label: `${type}, as ${id}`,
    })),
  ];
  return (
    <Card title="Cell" padded>
      <SelectField
        label="Type of cell"
        hideLabel
        options={options}
        value={JSON.stringify(settings.cell)}
        onChange={(cell) => onChange({ cell: JSON.parse(cell) as Settings['cell'] })}
      />
      <NumberFields specs={SCALE} values={settings} onChange={onChange} />
    </Card>
  );
}

export function ProfileForm(props: Props) {
  return (
    <div class="stack profile-form">
      <CycleCard {...props} />
      <VehicleCard {...props} />
      <CellCard {...props} />
    </div>
  );
}
