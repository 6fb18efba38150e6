import { useState } from 'preact/hooks';
import type { Paging } from '../../../contract/common';
import type { Role } from '../../../contract/session';
import type { User } from '../../../contract/settings';
import { request } from '../../api/client';
import { Button } from '../../components/Button';
import { FormDialog } from '../../components/Dialog';
import { TextField } from '../../components/Field';
import { Empty } from '../../components/Notice';
import { Panel } from '../../components/Panel';
import { Pager, Table } from '../../components/Table';
import { toast } from '../../components/Toast';
import { utcMinute, utcOrNever } from '../../format';
import { usePaged } from '../../hooks/usePaged';
import { useIdentity } from '../../hooks/useSession';
import { differs, NewPasswordFields, NO_PASSWORD } from './NewPasswordFields';
import { RoleField, RolesCard } from './roles';

const loadUsers = (query: Paging, signal: AbortSignal) => request('GET /users', { query, signal });

/** The first user is offered the admin role. */
export function AddUserDialog({ isFirst, onClose }: { isFirst: boolean; onClose: () => void }) {
  const [name, setName] = useState('');
  const [role, setRole] = useState<Role>(isFirst ? 'admin' : 'operator');
  const [secret, setSecret] = useState(NO_PASSWORD);
  const add = async () => {
    const user = await request('POST /users', { body: { name, role, password: secret.password } });
    toast(`${user.name} can sign in now.`);
  };
  return (
    <FormDialog title="Add a user" submitLabel="Add user" disabled={differs(secret)} onSubmit={add} onClose={onClose}>
      <TextField label="Name" required autofocus maxLength={64} value={name} onChange={setName} />
      <RoleField value={role} onChange={setRole} />
      <NewPasswordFields value={secret} onChange={setSecret} />
    </FormDialog>
  );
}

interface ChangeProps {
  user: User;
  onClose: () => void;
}

function RoleDialog({ user, onClose }: ChangeProps) {
  const [role, setRole] = useState(user.role);
  const save = () => request('PATCH /users/{id}', { id: user.id, body: { role } });
  return (
    <FormDialog title={`The role of ${user.name}`} submitLabel="Save" onSubmit={save} onClose={onClose}>
      <RoleField value={role} onChange={setRole} />
    </FormDialog>
  );
}

function PasswordDialog({ user, onClose }: ChangeProps) {
  const [secret, setSecret] = useState(NO_PASSWORD);
  const save = async () => {
    await request('PATCH /users/{id}', { id: user.id, body: { password: secret.password } });
    toast(`${user.name} has a new password.`);
  };
  return (
    <FormDialog
      title={`The password of ${user.name}`}
      submitLabel="Save"
      disabled={differs(secret)}
      onSubmit={save}
      onClose={onClose}
    >
      <p>They are signed out everywhere.</p>
      <NewPasswordFields value={secret} onChange={setSecret} />
    </FormDialog>
  );
}

function RemoveDialog({ user, onClose }: ChangeProps) {
  const remove = () => request('DELETE /users/{id}', { id: user.id });
  return (
    <FormDialog danger title={`Remove ${user.name}?`} submitLabel="Remove user" onSubmit={remove} onClose={onClose}>
      <p>They are signed out at once. Their runs go on, and the audit log keeps what they did.</p>
    </FormDialog>
  );
}

const CHANGES = [
  { label: 'Change role', Dialog: RoleDialog },
  { label: 'Set password', Dialog: PasswordDialog },
  { label: 'Remove', Dialog: RemoveDialog },
];

export function UsersTab() {
  const users = usePaged(loadUsers, { keyOf: (user) => user.id });
  const me = useIdentity();
  const [adding, setAdding] = useState(false);
  const [change, setChange] = useState<{ user: User; Dialog: typeof RoleDialog }>();
  const close = () => {
    setAdding(false);
    setChange(undefined);
    users.refresh();
  };
  const add = (
    <Button kind="primary" icon="plus" onClick={() => setAdding(true)}>
      Add a user
    </Button>
  );
  return (
    <div class="columns settings">
      <Panel title="Users" source={users} tools={add}>
        {(list) =>
          list.length === 0 ? (
            <Empty title="No users yet">
              Give each person a name and a password, starting with yourself. The logs then say who did what.
            </Empty>
          ) : (
            <>
              <Table tall label="User list">
                <thead>
                  <tr>
                    <th>Name</th>
                    <th>Role</th>
                    <th class="wide-only">Added (UTC)</th>
                    <th class="wide-only">Last sign-in (UTC)</th>
                    <th>
                      <span class="visually-hidden">Actions</span>
                    </th>
                  </tr>
                </thead>
                <tbody>
                  {list.map((user) => (
                    <tr key={user.id}>
                      <th scope="row" class="account-cell">
                        {user.name}
                      </th>
                      <td>{user.role}</td>
                      <td class="muted nowrap wide-only">{utcMinute(user.created_utc_s)}</td>
                      <td class="muted nowrap wide-only">{utcOrNever(user.last_sign_in_utc_s)}</td>
                      <td>
                        <div class="actions">
                          {user.name === me?.name ? (
                            <span class="tag">you</span>
                          ) : (
                            CHANGES.map(({ label, Dialog }) => (
                              <Button key={label} small onClick={() => setChange({ user, Dialog })}>
                                {label}
                              </Button>
                            ))
                          )}
                        </div>
                      </td>
                    </tr>
                  ))}
                </tbody>
              </Table>
              <Pager list={users} />
            </>
          )
        }
      </Panel>
      <RolesCard />
      {adding && <AddUserDialog isFirst={users.data?.length === 0} onClose={close} />}
      {change && <change.Dialog user={change.user} onClose={close} />}
    </div>
  );
}
