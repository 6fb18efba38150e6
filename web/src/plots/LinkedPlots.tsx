import { useCallback, useId, useMemo, useState } from 'preact/hooks';
import type uPlot from 'uplot';
import { Button } from '../components/Button';
import { clockTime, significant, titleOf } from '../format';
import { dragZoom, POINTING_CURSOR } from './dragZoom';
import { Plot, type PlotOptions } from './Plot';
import { paddedRange, token, translucent, valueAxis } from './theme';
import { timeAxis } from './timeAxis';
import './linked.css';

type Values = (number | null)[];
type Range = [from_s: number, to_s: number];

export interface LinkedRow {
  label: string;
  unit: string;
  /** The name of a colour token. */
  colour: string;
  values: Values;
  /** Makes it a band, from `values` up to these. */
  upTo?: Values;
  /** Drawn as dashed lines. */
  limits?: number[];
  minSpan: number;
}

interface RowProps {
  row: LinkedRow;
  time_s: number[];
  range: Range;
  isLast: boolean;
  syncKey: string;
  onZoom: (range: Range) => void;
  onPoint: (index: number | null) => void;
}

function Row({ row, time_s, range, isLast, syncKey, onZoom, onPoint }: RowProps) {
  const title = titleOf(row);
  const data = useMemo(
    (): uPlot.AlignedData => [
      time_s,
      row.values,
      ...(row.upTo ? [row.upTo] : []),
      ...(row.limits ?? []).map((limit) => time_s.map(() => limit)),
    ],
    [row, time_s],
  );
  const options = useCallback((): PlotOptions => {
    const line: uPlot.Series = { stroke: token(row.colour), width: 1.25, points: { show: false } };
    const limit: uPlot.Series = { stroke: token('alarm'), width: 1, dash: [5, 5], points: { show: false } };
    return {
      padding: [8, 24, 0, 0],
      scales: { x: { time: false }, y: { range: paddedRange(row.minSpan) } },
      axes: [timeAxis(isLast), valueAxis(title)],
      series: [{}, line, ...(row.upTo ? [line] : []), ...(row.limits ?? []).map(() => limit)],
      bands: row.upTo ? [{ series: [2, 1], fill: translucent(row.colour) }] : [],
      cursor: { ...POINTING_CURSOR, points: { show: false }, sync: { key: syncKey } },
      plugins: [dragZoom((from_s, to_s) => onZoom([from_s, to_s]))],
      hooks: { setCursor: [(plot) => onPoint(plot.cursor.idx ?? null)] },
    };
  }, [row, title, isLast, syncKey, onZoom, onPoint]);
  return <Plot label={`${title} against time`} options={options} data={data} xMin={range[0]} xMax={range[1]} />;
}

function valueAt({ values, upTo = values, unit }: LinkedRow, index: number): string {
  const ends = new Set([significant(values[index], 4), significant(upTo[index], 4)]);
  return `${[...ends].join(' to ')} ${unit}`;
}

/** Plots above each other, of data that is all at hand, with one time axis, zoom and cursor. Memoise `rows`. */
export function LinkedPlots({ time_s, rows }: { time_s: number[]; rows: LinkedRow[] }) {
  const syncKey = useId();
  const [zoom, setZoom] = useState<{ of: number[]; range: Range }>();
  const [pointed, setPointed] = useState<number | null>(null);
  const onZoom = useCallback((range: Range) => setZoom({ of: time_s, range }), [time_s]);
  const zoomed = zoom?.of === time_s ? zoom.range : undefined;
  const range = zoomed ?? [0, Math.max(time_s.at(-1) ?? 0, 1e-3)];
  const pointed_s = pointed === null ? undefined : time_s[pointed];
  return (
    <div class="linked-plots" data-range={range.join(' ')}>
      <div class="pointer-line small muted">
        <p>
          {pointed === null || pointed_s === undefined
            ? 'Point for the values, and drag to zoom. Positive charges the cell.'
            : [
                `At ${clockTime(pointed_s).slice(0, -4)}`,
                ...rows.map((row) => `${row.label} ${valueAt(row, pointed)}`),
              ].join(' · ')}
        </p>
        {zoomed && (
          <Button small onClick={() => setZoom(undefined)}>
            Show all
          </Button>
        )}
      </div>
      {rows.map((row, index) => (
        <Row
          key={row.label}
          {...{ row, time_s, range, syncKey, onZoom }}
          isLast={index === rows.length - 1}
          onPoint={setPointed}
        />
      ))}
    </div>
  );
}
