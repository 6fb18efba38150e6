import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Identity } from '../../contract/session';
import type { ApiError } from '../api/client';
import { Button } from '../components/Button';
import { TextField } from '../components/Field';
import { ErrorNotice, Notice } from '../components/Notice';
import { Segmented } from '../components/Tabs';
import { duration } from '../format';
import { useAction } from '../hooks/useAction';
import { signIn } from '../hooks/useSession';

const WAYS = [
  { value: 'user', label: 'With a password' },
  { value: 'token', label: 'With a token' },
] as const;

/** Counts the wait down. Only the part that stays the same is announced. */
function Throttled({ error }: { error: ApiError }) {
  const [left_s, setLeft] = useState(error.retryAfter_s);
  useEffect(() => {
    const end_ms = performance.now() + 1000 * error.retryAfter_s;
    const timer = setInterval(() => setLeft(Math.ceil((end_ms - performance.now()) / 1000)), 250);
    return () => clearInterval(timer);
  }, [error]);
  if (left_s <= 0) return <Notice>You can try again now.</Notice>;
  return (
    <Notice tone="warning">
      <span role="alert">Too many attempts have failed, and each further one doubles the wait.</span>{' '}
      <strong role="timer">Try again in {duration(left_s)}.</strong>
    </Notice>
  );
}

interface Props {
  /** Whose session has ended under an open page. */
  expired: Identity | null;
  linkRefusal: ApiError | undefined;
}

/** It covers the page that was open, dialogs included, so that nothing typed there is lost. */
export function SignInPage({ expired, linkRefusal }: Props) {
  const [way, setWay] = useState<Identity['kind']>(linkRefusal ? 'token' : (expired?.kind ?? 'user'));
  const [name, setName] = useState(expired?.kind === 'user' ? expired.name : '');
  const [secret, setSecret] = useState('');
  const [ofLink, setOfLink] = useState(linkRefusal);
  const { busy, error = ofLink, perform, dismiss } = useAction();
  const cover = useRef<HTMLDialogElement>(null);
  const show = () => {
    if (cover.current?.isConnected && !cover.current.open) cover.current.showModal();
  };
  useLayoutEffect(() => {
    queueMicrotask(show);
    if (!expired) document.title = 'Sign in · cellbench';
  }, [expired]);
  useEffect(() => setOfLink(linkRefusal), [linkRefusal]);

  const choose = (chosen: Identity['kind']) => {
    setWay(chosen);
    setSecret('');
    setOfLink(undefined);
    dismiss();
  };
  const submit = (event: Event) => {
    event.preventDefault();
    setOfLink(undefined);
    perform(() => signIn(way === 'token' ? { token: secret.trim() } : { name: name.trim(), password: secret }));
  };
  return (
    <dialog
      ref={cover}
      class="sign-in"
      aria-label="Sign in"
      onCancel={(event) => event.preventDefault()}
      onClose={show}
    >
      <form class="card form" onSubmit={submit}>
        <h1 class="brand">
          <img src="favicon.svg" alt="" width="32" height="32" /> cellbench
        </h1>
        {expired && <Notice>Your session has ended. Runs are not affected. Sign in to go on where you were.</Notice>}
        <Segmented label="Way to sign in" options={WAYS} value={way} onChange={choose} />
        {way === 'user' && (
          <TextField
            label="Name"
            autocomplete="username"
            required
            autofocus={!expired}
            value={name}
            onChange={setName}
          />
        )}
        <TextField
          key={way}
          label={way === 'user' ? 'Password' : 'Token'}
          type="password"
          autocomplete={way === 'user' ? 'current-password' : 'off'}
          required
          autofocus
          value={secret}
          onChange={setSecret}
        />
        {error?.status === 429 ? <Throttled error={error} /> : <ErrorNotice error={error} />}
        <Button submit kind="primary" busy={busy}>
          Sign in
        </Button>
        <p class="muted small">
          {way === 'user' ? (
            'No account, or no password any more? Ask an admin of this bench. On a new bench, sign in with a token.'
          ) : (
            <>
              The first token is in the file <code>admin.token</code>, in the daemon's data folder.
            </>
          )}
        </p>
      </form>
    </dialog>
  );
}
