import { useState } from 'preact/hooks';
import { request } from '../../api/client';
import { Button } from '../../components/Button';
import { TextField } from '../../components/Field';
import { ErrorNotice } from '../../components/Notice';
import { Card } from '../../components/Panel';
import { toast } from '../../components/Toast';
import { sentence } from '../../format';
import { useAction } from '../../hooks/useAction';
import { useRack } from '../../hooks/useRack';
import { useIdentity } from '../../hooks/useSession';
import { differs, NewPasswordFields, NO_PASSWORD } from './NewPasswordFields';
import { RolesCard } from './roles';

function PasswordForm({ name }: { name: string }) {
  const [current, setCurrent] = useState('');
  const [secret, setSecret] = useState(NO_PASSWORD);
  const { busy, error, perform } = useAction();
  const wrong = error?.problems.find(({ path }) => path === 'current');
  const submit = (event: Event) => {
    event.preventDefault();
    perform(async () => {
      await request('POST /session/password', { body: { current, password: secret.password } });
      setCurrent('');
      setSecret(NO_PASSWORD);
      toast('Your password is changed, and you are signed out everywhere else.');
    });
  };
  return (
    <Card title="Your password" padded>
      <form class="form password-form" onSubmit={submit}>
        {/* Tells a password manager whose password this is. */}
        <input hidden readOnly autocomplete="username" value={name} />
        <TextField
          label="Current password"
          type="password"
          autocomplete="current-password"
          required
          error={wrong && sentence(wrong.cause)}
          value={current}
          onChange={setCurrent}
        />
        <NewPasswordFields value={secret} onChange={setSecret} />
        {!wrong && <ErrorNotice error={error} />}
        <div class="actions">
          <Button submit kind="primary" busy={busy} disabled={differs(secret)}>
            Change password
          </Button>
        </div>
      </form>
    </Card>
  );
}

function BenchFacts() {
  const { name, version } = useRack().status;
  return (
    <>
      <dt>Bench</dt>
      <dd>
        {name || 'unnamed'}, with cellbench {version}
      </dd>
    </>
  );
}

export function AccountTab() {
  const identity = useIdentity();
  if (!identity) return null;
  return (
    <div class="columns settings">
      <div class="stack">
        <Card title="Signed in" padded>
          <dl class="facts">
            <dt>{identity.kind === 'user' ? 'User' : 'Token'}</dt>
            <dd>{identity.name}</dd>
            <dt>Role</dt>
            <dd>{identity.role}</dd>
            <BenchFacts />
          </dl>
        </Card>
        {identity.kind === 'user' && <PasswordForm name={identity.name} />}
      </div>
      <RolesCard />
    </div>
  );
}
