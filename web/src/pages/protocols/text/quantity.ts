// A value with its unit, such as "0.5C", as a number and a choice.

export interface Measure {
  /** The first is that of a new value. */
  units: readonly [string, ...string[]];
  /** What a number without a unit means. */
  bareUnit?: string;
  /** Labels by expression. */
  named?: Record<string, string>;
}

export const MEASURES = {
  charging: { units: ['C', 'A', 'mA', 'W'], named: { 'cell.max_charge': 'Cell’s limit' } },
  load: { units: ['C', 'A', 'mA', 'W', 'Ohm'], named: { 'cell.max_discharge': 'Cell’s limit' } },
  current: { units: ['C', 'A', 'mA'] },
  voltage: {
    units: ['V', 'mV'],
    named: { 'cell.max_voltage': 'Cell’s maximum', 'cell.min_voltage': 'Cell’s minimum' },
  },
  time: { units: ['min', 's', 'h', 'days'], bareUnit: 's' },
  period: { units: ['s', 'ms', 'min', 'h'], bareUnit: 's' },
  charge: { units: ['Ah', 'mAh'] },
  energy: { units: ['Wh', 'mWh'] },
  share: { units: ['%'] },
  soc: { units: ['% SOC'] },
  temperature: { units: ['°C'], bareUnit: '°C' },
  slope: { units: ['mV/min', 'mV/h', 'mV/s'] },
  frequency: { units: ['Hz', 'kHz', 'mHz'] },
  interval: { units: ['cycles', 'h', 'days', 'Ah'], bareUnit: 'cycles' },
} as const satisfies Record<string, Measure>;

/** The choice for anything that is neither a number with a listed unit nor a listed name. */
export const FORMULA = 'formula';

export interface Quantity {
  amount: string;
  /** A unit, a name in braces, or FORMULA. */
  choice: string;
}

const SPELLINGS: [RegExp, string][] = [
  [/^(m|mins?|minutes?)$/, 'min'],
  [/^(secs?|seconds?)$/, 's'],
  [/^(hrs?|hours?)$/, 'h'],
  [/^(d|day)$/, 'days'],
  [/^degc$/, '°c'],
  [/^(ohms|ω)$/, 'ohm'],
  [/^cycle$/, 'cycles'],
];

function folded(unit: string): string {
  const plain = unit.replace(/\s/g, '').toLowerCase();
  return SPELLINGS.find(([spelling]) => spelling.test(plain))?.[1] ?? plain;
}

export function splitQuantity(text: string, measure: Measure): Quantity {
  const bare = text
    .trim()
    .replace(/^\{([^{}]*)\}$/, '$1')
    .trim();
  if (bare === '') return { amount: '', choice: measure.units[0] };
  if (Object.hasOwn(measure.named ?? {}, bare)) return { amount: '', choice: `{${bare}}` };
  const divisor = Number(/^C\s*\/\s*([\d.]+)$/i.exec(bare)?.[1]);
  if (divisor > 0 && measure.units.includes('C'))
    return { amount: `${Number((1 / divisor).toPrecision(4))}`, choice: 'C' };
  const [, amount = '', unit = ''] = /^(-?[\d.,]+)\s*(.*)$/.exec(bare) ?? [];
  const choice = unit === '' ? measure.bareUnit : measure.units.find((known) => folded(known) === folded(unit));
  return amount !== '' && choice !== undefined ? { amount, choice } : { amount: bare, choice: FORMULA };
}

export function joinQuantity({ amount, choice }: Quantity): string {
  const typed = amount.trim();
  if (choice.startsWith('{')) return choice;
  if (typed === '') return '';
  if (choice === FORMULA) return typed.includes('{') ? typed : `{${typed}}`;
  return choice === 'C' ? `${typed}C` : `${typed} ${choice}`;
}
