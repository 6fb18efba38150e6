export interface LegendEntry {
  label: string;
  /** The name of a colour token. */
  colour: string;
  mark: 'line' | 'dashed' | 'dotted' | 'point' | 'ring';
  value?: string;
}

export function Legend({ entries }: { entries: LegendEntry[] }) {
  return (
    <ul class="legend">
      {entries.map(({ label, colour, mark, value }) => (
        <li key={label}>
          {/* Preact sets a style object through the DOM, which the content security policy allows. */}
          <span class={`mark ${mark}`} style={{ color: `var(--${colour})` }} />
          {label} {value && <strong>{value}</strong>}
        </li>
      ))}
    </ul>
  );
}
