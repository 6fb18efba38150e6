import type { Reading } from '../contract/common';

export const UNKNOWN = '–';

export function fixed(value: Reading | undefined, decimals: number): string {
  if (value == null) return UNKNOWN;
  const digits = Math.abs(value).toFixed(decimals);
  // Noise around zero must not flicker a sign.
  return value < 0 && Number(digits) !== 0 ? `−${digits}` : digits;
}

/** With at most this many significant digits, and no trailing zeros. */
export function significant(value: Reading | undefined, digits: number): string {
  if (value == null) return UNKNOWN;
  return (value === 0 ? 0 : value).toLocaleString('en', { maximumSignificantDigits: digits }).replace('-', '−');
}

export function withUnit(value: Reading | undefined, decimals: number, unit: string): string {
  return value == null ? UNKNOWN : `${fixed(value, decimals)} ${unit}`;
}

const twoDigits = (value: number) => String(value).padStart(2, '0');

/** The two largest units, such as "3 h 05 min". */
export function duration(time_s: Reading): string {
  if (time_s === null) return UNKNOWN;
  const seconds = Math.max(0, Math.floor(time_s));
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (minutes === 0) return `${seconds} s`;
  if (hours === 0) return `${minutes} min ${twoDigits(seconds % 60)} s`;
  if (hours < 24) return `${hours} h ${twoDigits(minutes % 60)} min`;
  return `${Math.floor(hours / 24)} d ${hours % 24} h`;
}

/** Such as "27:04:09.250". */
export function clockTime(time_s: number): string {
  const time_ms = Math.round(time_s * 1000);
  const minutes = Math.floor(time_ms / 60_000);
  const seconds = ((time_ms % 60_000) / 1000).toFixed(3).padStart(6, '0');
  return `${Math.floor(minutes / 60)}:${twoDigits(minutes % 60)}:${seconds}`;
}

export function utc(utc_s: number): string {
  return new Date(utc_s * 1000).toISOString().slice(0, 19).replace('T', ' ');
}

export const utcMinute = (utc_s: number) => utc(utc_s).slice(0, 16);
export const utcDay = (utc_s: number) => utc(utc_s).slice(0, 10);
export const utcOrNever = (utc_s: Reading) => (utc_s === null ? 'never' : utcMinute(utc_s));

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en')} ${noun}${amount === 1 ? '' : 's'}`;
}

/** The daemon's messages start in lower case, so that they can be joined. A name such as ch1 is left. */
export function sentence(text: string): string {
  return /^[a-z]+\d/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1);
}

/** Such as "Voltage (V)". */
export const titleOf = ({ label, unit }: { label: string; unit: string }) => (unit ? `${label} (${unit})` : label);

export const runTitle = ({ id, name }: { id: number; name: string }) => name || `Run ${id}`;

export const stepText = ({ text, type }: { text: string; type: string }) => text || sentence(type);
