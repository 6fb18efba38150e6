import type { SeriesSettings, SpectrumSettings } from '../../../../contract/files';
import { ApiError } from '../../../api/client';
import { SelectField, TextField } from '../../../components/Field';

type Name = Exclude<keyof (SeriesSettings & SpectrumSettings), 'name'>;
export type Reading = Partial<Record<Name, string>>;
type Kind = 'series' | 'spectrum';

interface Option {
  label: string;
  /** For either kind of file, if it has none. */
  kind?: Kind;
  choices?: string[];
  hint?: string;
}

const series = (label: string, choices?: string[], hint?: string): Option => ({ label, kind: 'series', choices, hint });
const spectrum = (label: string, choices?: string[]): Option => ({ label, kind: 'spectrum', choices });

const OPTIONS: Record<Name, Option> = {
  as: { label: 'Read as', choices: ['series', 'spectrum'] },
  decimal: { label: 'Decimal mark', choices: ['point', 'comma'] },
  positive: series('Positive current means', ['charge', 'discharge', 'mode'], '“mode” if the mode column tells.'),
  time_column: series('Time column'),
  time_unit: series('Time unit', ['s', 'ms', 'min', 'h', 'd']),
  voltage_column: series('Voltage column'),
  voltage_unit: series('Voltage unit', ['V', 'mV']),
  current_column: series('Current column'),
  current_unit: series('Current unit', ['A', 'mA', 'uA', 'nA']),
  temperature_column: series('Temperature column'),
  temperature_unit: series('Temperature unit', ['C', 'K', 'F']),
  ambient_column: series('Ambient column'),
  cycle_column: series('Cycle column'),
  step_column: series('Step column'),
  mode_column: series('Mode column'),
  date_column: series('Date column'),
  date_order: series('Date order', ['dmy', 'mdy', 'ymd']),
  utc_offset_h: series('Hours ahead of UTC'),
  time_restarts: series('If time restarts', ['refuse', 'join']),
  frequency_column: spectrum('Frequency column'),
  frequency_unit: spectrum('Frequency unit', ['Hz', 'kHz']),
  real_column: spectrum('Real column'),
  imaginary_column: spectrum('Imaginary column'),
  impedance_unit: spectrum('Impedance unit', ['Ohm', 'mOhm', 'uOhm', 'kOhm']),
  magnitude_column: spectrum('Magnitude column'),
  phase_column: spectrum('Phase column'),
  phase_unit: spectrum('Phase unit', ['deg', 'rad']),
  capacitive: spectrum('Capacitive sign', ['negative', 'positive']),
};

const NAMES = Object.keys(OPTIONS) as Name[];
const FLAG = /--([a-z]+(?:-[a-z]+)*)/g;
const nameOf = (flag: string) => NAMES.find((name) => name === flag.replaceAll('-', '_'));

/** The readers' messages name the command line's flags, which are fields here. */
export function withFieldNames(message: string): string {
  return message.replace(FLAG, (whole, flag: string) => {
    const name = nameOf(flag);
    return name ? `“${OPTIONS[name].label}”` : whole;
  });
}

export function inPlainWords({ status, message, problems }: ApiError): ApiError {
  const plain = problems.map((problem) => {
    const { source, cause, fix } = problem;
    return {
      ...problem,
      source: source.startsWith('--') ? withFieldNames(source) : source,
      cause: withFieldNames(cause),
      fix: withFieldNames(fix),
    };
  });
  return new ApiError(status, withFieldNames(message), plain);
}

export function readingQuery(file: File, reading: Reading): SeriesSettings & SpectrumSettings {
  // The daemon takes 200 bytes, and a character may have three.
  return { ...Object.fromEntries(Object.entries(reading).filter(([, value]) => value)), name: file.name.slice(-66) };
}

interface Props {
  /** Of the file, if that is known. */
  kind?: Kind;
  value: Reading;
  onChange: (value: Reading) => void;
  /** The reader's last error or warnings. The options that they name are brought into sight. */
  said: string;
}

export function ReadingOptions({ kind, value, onChange, said }: Props) {
  const asked = [...said.matchAll(FLAG)].map(([, flag = '']) => nameOf(flag));
  const inSight = NAMES.filter((name) => asked.includes(name));
  const applies = (name: Name) => Boolean(value[name]) || !kind || (OPTIONS[name].kind ?? kind) === kind;
  const rest = NAMES.filter((name) => !inSight.includes(name) && applies(name));
  const given = rest.filter((name) => value[name]).length;
  const fieldOf = (name: Name) => {
    const { label, choices, hint } = OPTIONS[name];
    const shared = {
      label,
      hint,
      value: value[name] ?? '',
      onChange: (text: string) => onChange({ ...value, [name]: text }),
    };
    const options = choices && [
      { value: '', label: 'Detect' },
      ...choices.map((choice) => ({ value: choice, label: choice })),
    ];
    return options ? (
      <SelectField key={name} {...shared} options={options} />
    ) : (
      <TextField key={name} {...shared} placeholder="Detect" />
    );
  };
  return (
    <>
      {inSight.length > 0 && <div class="fields health-fields">{inSight.map(fieldOf)}</div>}
      <details class="health-details">
        <summary>How to read the file{given > 0 && ` (${given} set)`}</summary>
        <p class="muted small">
          Only for what the file does not settle. Name a column by its label, or by its number from 1.
        </p>
        <div class="fields health-fields">{rest.map(fieldOf)}</div>
      </details>
    </>
  );
}
