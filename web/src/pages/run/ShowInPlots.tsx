import type { ComponentChildren } from 'preact';
import { href, useRoute } from '../../hooks/useRoute';
import { queryOf } from './timeline/view';

interface Props {
  from_s: number;
  to_s: number;
  onClick?: () => void;
  children: ComponentChildren;
}

/** A link to that time in the run's plots, with a little to either side. */
export function ShowInPlots({ from_s, to_s, onClick, children }: Props) {
  const { id, query } = useRoute();
  const margin_s = Math.max((to_s - from_s) / 20, 0.5);
  const range = queryOf({ from_s: Math.max(from_s - margin_s, 0), to_s: to_s + margin_s });
  const address = href('runs', id, { ...Object.fromEntries(query), ...range, tab: null });
  return <a class="row-link" href={address} title="Show in the plots" onClick={onClick}>{children}</a>;
}
