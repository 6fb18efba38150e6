import type { ComponentChildren } from 'preact';
import type { Role } from '../../contract/session';
import { useCan } from '../hooks/useCan';
import { Icon, type IconName } from './Icon';

export interface ButtonProps {
  kind?: 'primary' | 'danger' | 'quiet';
  small?: boolean;
  icon?: IconName;
  /** A lesser role finds the button disabled, with the reason. */
  needs?: Role;
  disabled?: boolean;
  busy?: boolean;
  submit?: boolean;
  onClick?: () => void;
  class?: string;
  title?: string;
  'aria-label'?: string;
  children?: ComponentChildren;
}

export function Button({
  kind,
  small,
  icon,
  needs = 'viewer',
  disabled,
  busy,
  submit,
  children,
  ...rest
}: ButtonProps) {
  const allowed = useCan(needs);
  return (
    <button
      {...rest}
      type={submit ? 'submit' : 'button'}
      class={[kind, small && 'small', rest.class].filter(Boolean).join(' ')}
      disabled={!allowed || disabled || busy}
      title={allowed ? (rest.title ?? rest['aria-label']) : `This needs the ${needs} role.`}
    >
      {busy ? <span class="spinner" /> : icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

/** A link that looks like a button. A lesser role than `needs` does not see it. */
export function LinkButton({ href, download, kind, small, icon, needs = 'viewer', children, ...rest }: LinkProps) {
  if (!useCan(needs)) return null;
  return (
    <a {...rest} class={['button', kind, small && 'small'].filter(Boolean).join(' ')} href={href} download={download}>
      {icon && <Icon name={icon} />}
      {children}
    </a>
  );
}

interface LinkProps extends Pick<ButtonProps, 'kind' | 'small' | 'icon' | 'needs' | 'aria-label' | 'children'> {
  href: string;
  download?: boolean | string;
}
