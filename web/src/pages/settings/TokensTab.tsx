import { useRef, useState } from 'preact/hooks';
import type { Paging } from '../../../contract/common';
import type { Role } from '../../../contract/session';
import type { NewToken, Token } from '../../../contract/settings';
import { request } from '../../api/client';
import { Badge } from '../../components/Badge';
import { Button } from '../../components/Button';
import { Dialog, FormDialog } from '../../components/Dialog';
import { Field, NumberField, TextField } from '../../components/Field';
import { Empty, Notice } from '../../components/Notice';
import { Panel } from '../../components/Panel';
import { Pager, Table } from '../../components/Table';
import { utcMinute, utcOrNever } from '../../format';
import { usePaged } from '../../hooks/usePaged';
import { RoleField, RolesCard } from './roles';

const loadTokens = (query: Paging, signal: AbortSignal) => request('GET /tokens', { query, signal });

function MakeDialog({ onMade, onClose }: { onMade: (token: NewToken) => void; onClose: () => void }) {
  const [name, setName] = useState('');
  const [role, setRole] = useState<Role>('viewer');
  const [days, setDays] = useState<number | null>(null);
  const make = () => request('POST /tokens', { body: { name, role, expires_in_days: days ?? undefined } }).then(onMade);
  return (
    <FormDialog title="Make a token" submitLabel="Make token" onSubmit={make} onClose={onClose}>
      <TextField
        label="Name"
        hint="What will use it."
        required
        autofocus
        maxLength={64}
        value={name}
        onChange={setName}
      />
      <RoleField value={role} onChange={setRole} />
      <NumberField
        label="Expires after"
        unit="days"
        placeholder="never"
        min={1}
        max={36_500}
        value={days}
        onChange={setDays}
      />
    </FormDialog>
  );
}

function SecretDialog({ token, onClose }: { token: NewToken; onClose: () => void }) {
  const input = useRef<HTMLInputElement>(null);
  const [outcome, setOutcome] = useState('');
  const copy = async () => {
    input.current?.select();
    try {
      await navigator.clipboard.writeText(token.secret);
      setOutcome('Copied.');
    } catch {
      // Browsers keep the clipboard from pages that came without TLS.
      setOutcome('It is selected: copy it with Ctrl+C.');
    }
  };
  return (
    <Dialog title={`The token of ${token.name}`} onClose={onClose}>
      <div class="form">
        <Notice tone="warning">Copy it now. It is shown only once, since the daemon keeps nothing but its hash.</Notice>
        <Field
          label="Secret"
          hint={
            <>
              Send it as <code>Authorization: Bearer TOKEN</code>, or sign in with it.
            </>
          }
        >
          {(wiring) => <input {...wiring} ref={input} class="code" readOnly value={token.secret} />}
        </Field>
        <footer class="actions">
          <span class="muted" role="status">
            {outcome}
          </span>
          <Button icon="copy" onClick={() => void copy()}>
            Copy
          </Button>
          <Button kind="primary" onClick={onClose}>
            Done
          </Button>
        </footer>
      </div>
    </Dialog>
  );
}

function TokenRow({ token, onRevoke }: { token: Token; onRevoke: () => void }) {
  // Accounts live by the real clock, even where the rack's runs fast.
  const expired = (token.expires_utc_s ?? Infinity) < Date.now() / 1000;
  return (
    <tr>
      <th scope="row" class="account-cell">
        {token.name}
      </th>
      <td>{token.role}</td>
      <td class="muted wide-only">
        {utcMinute(token.created_utc_s)} by {token.created_by}
      </td>
      <td class="muted">
        {utcOrNever(token.expires_utc_s)} {expired && <Badge tone="warning">expired</Badge>}
      </td>
      <td class="muted wide-only">{utcOrNever(token.last_used_utc_s)}</td>
      <td>
        <div class="actions">
          <Button small onClick={onRevoke}>
            Revoke
          </Button>
        </div>
      </td>
    </tr>
  );
}

export function TokensTab() {
  const tokens = usePaged(loadTokens, { keyOf: (token) => token.id });
  const [making, setMaking] = useState(false);
  const [made, setMade] = useState<NewToken>();
  const [doomed, setDoomed] = useState<Token>();
  const close = () => {
    setMaking(false);
    setDoomed(undefined);
    tokens.refresh();
  };
  const make = (
    <Button kind="primary" icon="plus" onClick={() => setMaking(true)}>
      Make a token
    </Button>
  );
  return (
    <div class="columns settings">
      <Panel title="Tokens" source={tokens} tools={make}>
        {(list) => (
          <>
            {list.length === 0 ? (
              <Empty title="No tokens yet">
                A token lets a script, Prometheus or a wall display in without a password.
              </Empty>
            ) : (
              <Table tall label="Token list">
                <thead>
                  <tr>
                    <th>Name</th>
                    <th>Role</th>
                    <th class="wide-only">Made (UTC)</th>
                    <th>Expires (UTC)</th>
                    <th class="wide-only">Last used (UTC)</th>
                    <th>
                      <span class="visually-hidden">Actions</span>
                    </th>
                  </tr>
                </thead>
                <tbody>
                  {list.map((token) => (
                    <TokenRow key={token.id} token={token} onRevoke={() => setDoomed(token)} />
                  ))}
                </tbody>
              </Table>
            )}
            <Pager list={tokens} />
            <p class="caption">
              The one in the data folder's <code>admin.token</code> is not listed, and cannot be revoked here.
            </p>
          </>
        )}
      </Panel>
      <RolesCard />
      {making && <MakeDialog onMade={setMade} onClose={close} />}
      {made && !making && <SecretDialog token={made} onClose={() => setMade(undefined)} />}
      {doomed && (
        <FormDialog
          danger
          title={`Revoke ${doomed.name}?`}
          submitLabel="Revoke token"
          onSubmit={() => request('DELETE /tokens/{id}', { id: doomed.id })}
          onClose={close}
        >
          <p>Whatever uses it is refused from now on, and browsers that signed in with it are signed out.</p>
        </FormDialog>
      )}
    </div>
  );
}
