/** Strokes on a grid of 16 by 16. */
const PATHS = {
  check: 'M3 8.5l3.5 3.5L13 4.5',
  clock: 'M8 2a6 6 0 100 12A6 6 0 008 2zM8 5v3l2 1.5',
  close: 'M4 4l8 8M12 4l-8 8',
  copy: 'M6 6h7.5v7.5H6zM10 3.5v-1H2.5V10h1',
  down: 'M4 6l4 4 4-4',
  download: 'M8 2.5v8M4.5 7L8 10.5 11.5 7M3 13.5h10',
  edit: 'M2.5 13.5l.7-3L11 2.7 13.3 5l-7.8 7.8z',
  info: 'M8 2a6 6 0 100 12A6 6 0 008 2zM8 7.5V11M8 5.2v.1',
  left: 'M10 4L6 8l4 4',
  menu: 'M2.5 4h11M2.5 8h11M2.5 12h11',
  minus: 'M3 8h10',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  play: 'M4.5 3v10l8-5z',
  plus: 'M8 3v10M3 8h10',
  redo: 'M10 3l3 3-3 3M13 6H6.5a3.5 3.5 0 000 7H9',
  repeat: 'M3 8V7a2.5 2.5 0 012.5-2.5H13M11 2.5l2 2-2 2M13 8v1a2.5 2.5 0 01-2.5 2.5H3M5 9.5l-2 2 2 2',
  right: 'M6 4l4 4-4 4',
  ring: 'M8 3.5a4.5 4.5 0 100 9 4.5 4.5 0 000-9z',
  stop: 'M4 4h8v8H4z',
  trash: 'M3 4.5h10M6.5 2.5h3M4.5 4.5l.5 9h6l.5-9',
  undo: 'M6 3L3 6l3 3M3 6h6.5a3.5 3.5 0 010 7H7',
  unlinked: 'M8 2a6 6 0 100 12A6 6 0 008 2zM4 12l8-8',
  up: 'M4 10l4-4 4 4',
  upload: 'M8 10.5v-8M4.5 6L8 2.5 11.5 6M3 13.5h10',
  user: 'M8 2.5a2.75 2.75 0 100 5.5 2.75 2.75 0 000-5.5zM2.8 14c.5-4.8 9.9-4.8 10.4 0',
  warning: 'M8 2l6.5 11.5h-13zM8 6.5V9M8 11.3v.1',
};

export type IconName = keyof typeof PATHS;

/** Decoration: the words beside it, or its button's label, carry the meaning. */
export function Icon({ name }: { name: IconName }) {
  return <svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d={PATHS[name]} /></svg>;
}
