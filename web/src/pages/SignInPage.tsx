import { useState } from 'preact/hooks';
import { useAction } from '../hooks/useAction';

export function SignInPage({ refusal, signIn }: { refusal: string; signIn: (token: string) => Promise<void> }) {
  const [token, setToken] = useState('');
  const { busy, perform } = useAction();
  const submit = (event: Event) => {
    event.preventDefault();
    perform(() => signIn(token));
  };
  return (
    <main class="sign-in">
      <form class="card" onSubmit={submit}>
        <h1 class="brand"><img src="favicon.svg" alt="" width="32" height="32" /> cellbench</h1>
        <label for="token">Token</label>
        <input
          id="token"
          type="password"
          autocomplete="current-password"
          required
          autofocus
          value={token}
          onInput={(event) => setToken(event.currentTarget.value)}
        />
        {refusal && <p class="note tone-alarm" role="alert">{refusal}</p>}
        <button class="primary" disabled={busy}>Sign in</button>
        <p class="muted small">
          The token is in <code>admin.token</code>, in the daemon's data folder. <code>cellbench demo</code> prints a link
          that signs in by itself.
        </p>
      </form>
    </main>
  );
}
