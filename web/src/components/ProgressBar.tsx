export function ProgressBar({ label, value_pct }: { label: string; value_pct: number }) {
  const bounded_pct = Math.min(Math.max(value_pct, 0), 100);
  return (
    <div class="progress" role="progressbar" aria-label={label} aria-valuenow={Math.floor(bounded_pct)}>
      <div style={{ width: `${bounded_pct.toFixed(1)}%` }} />
    </div>
  );
}
