import { useLayoutEffect, useRef } from 'preact/hooks';
import uPlot from 'uplot';
import { useTheme } from '../hooks/useTheme';

export type PlotOptions = Omit<uPlot.Options, 'width' | 'height'>;

interface Props {
  label: string;
  /** Must be memoised: a new function builds a new plot. It is called again when the colour scheme changes. */
  options: () => PlotOptions;
  data: uPlot.AlignedData;
  xMin: number;
  xMax: number;
}

/** A uPlot that fills a box whose size CSS decides. */
export function Plot({ label, options, data, xMin, xMax }: Props) {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>();
  const theme = useTheme();

  useLayoutEffect(() => {
    const element = box.current;
    if (!element) return undefined;
    const size = () => ({ width: element.clientWidth, height: element.clientHeight });
    const created = new uPlot({ legend: { show: false }, ...options(), ...size() }, undefined, element);
    const observer = new ResizeObserver(() => created.setSize(size()));
    observer.observe(element);
    plot.current = created;
    return () => {
      observer.disconnect();
      created.destroy();
    };
  }, [options, theme]);

  useLayoutEffect(() => {
    const current = plot.current;
    current?.batch(() => {
      current.setData(data);
      current.setScale('x', { min: xMin, max: xMax });
    });
  }, [options, theme, data, xMin, xMax]);

  return <div class="plot" ref={box} role="img" aria-label={label} />;
}
