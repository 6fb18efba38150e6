import type uPlot from 'uplot';

const SERIES_COLOURS = 8;

/** The name of the colour token for the series with this index. */
export const seriesColour = (index: number) => `series-${(index % SERIES_COLOURS) + 1}`;

/** A canvas cannot use CSS variables, so it reads the design tokens by name. */
export function token(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/** Colour tokens are six-digit hex, so that this works. */
export const translucent = (name: string) => `${token(name)}38`;

export function axis(options: uPlot.Axis): uPlot.Axis {
  const font = `12px ${token('font')}`;
  return {
    font,
    labelFont: font,
    labelSize: 18,
    stroke: token('muted'),
    grid: { stroke: token('grid'), width: 1 },
    ticks: { show: false },
    ...options,
  };
}

/** Of one width everywhere, so that stacked plots line up. */
export const valueAxis = (label: string) => axis({ label, size: 46, space: 28 });

/** Never narrower than `minSpan`, so that noise on a steady value looks like noise. */
export function paddedRange(minSpan: number): uPlot.Range.Function {
  return (_plot, min: number | null, max: number | null) => {
    if (min === null || max === null) return [null, null];
    const half = Math.max(max - min, minSpan) * 0.56;
    return [(min + max) / 2 - half, (min + max) / 2 + half];
  };
}

/** 1, 2, 5, 10, 20 and so on. */
export const WHOLE_STEPS = [0, 1, 2, 3, 4, 5, 6].flatMap((power) => [1, 2, 5].map((digit) => digit * 10 ** power));
