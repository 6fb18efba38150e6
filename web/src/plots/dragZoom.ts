import type uPlot from 'uplot';

const SHORTEST_DRAG_PX = 8;

/** Reports the x range dragged over. uPlot's own dragging knows only the mouse, and this works by touch too. */
export function dragZoom(onZoom: (from: number, to: number) => void): uPlot.Plugin {
  const init = (plot: uPlot) => {
    const { over } = plot;
    let start_px: number | null = null;
    const position_px = (event: PointerEvent) =>
      Math.min(Math.max(event.clientX - over.getBoundingClientRect().left, 0), over.clientWidth);
    const cancel = () => {
      start_px = null;
      plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    };
    over.addEventListener('pointerdown', (event) => {
      if (event.button !== 0) return;
      start_px = position_px(event);
      over.setPointerCapture(event.pointerId);
    });
    over.addEventListener('pointermove', (event) => {
      if (start_px === null) return;
      const end_px = position_px(event);
      const left = Math.min(start_px, end_px);
      plot.setSelect({ left, top: 0, width: Math.abs(end_px - start_px), height: over.clientHeight }, false);
    });
    over.addEventListener('pointerup', () => {
      const { left, width } = plot.select;
      if (width >= SHORTEST_DRAG_PX) onZoom(plot.posToVal(left, 'x'), plot.posToVal(left + width, 'x'));
      cancel();
    });
    over.addEventListener('pointercancel', cancel);
  };
  return { hooks: { init } };
}

/** A cursor that only points: uPlot's own zooming would fight with ranges that come from the daemon. */
export const POINTING_CURSOR: uPlot.Cursor = {
  y: false,
  drag: { x: false, y: false },
  bind: { mousedown: () => null, dblclick: () => null },
};
