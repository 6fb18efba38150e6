import type { Reading } from '../../../contract/common';
import type { Role } from '../../../contract/session';
import { SelectField, TextField } from '../../components/Field';
import { Card } from '../../components/Panel';
import { sentence, utcMinute } from '../../format';

const SHORTEST_PASSWORD = 10;

const ROLE_RIGHTS: Record<Role, string> = {
  viewer: 'Sees and downloads everything about the rack and its runs, and changes nothing.',
  operator: 'Also starts and steers runs, clears faults, uses the emergency stop, and edits cells and protocols.',
  admin: 'Also manages users, tokens and alerts, reads the audit log, and deletes data.',
};

const ROLES = (Object.keys(ROLE_RIGHTS) as Role[]).map((role) => ({ value: role, label: sentence(role) }));

export const minute = (utc_s: Reading) => (utc_s === null ? 'never' : utcMinute(utc_s));

export function RoleField({ value, onChange }: { value: Role; onChange: (role: Role) => void }) {
  return <SelectField label="Role" options={ROLES} hint={ROLE_RIGHTS[value]} value={value} onChange={onChange} />;
}

export function RolesCard() {
  return (
    <Card title="Roles" padded>
      <dl class="facts">
        {ROLES.flatMap(({ value, label }) => [<dt key={value}>{label}</dt>, <dd key={label}>{ROLE_RIGHTS[value]}</dd>])}
      </dl>
    </Card>
  );
}

interface NewPassword {
  password: string;
  repeated: string;
}

export const NO_PASSWORD: NewPassword = { password: '', repeated: '' };
export const differs = ({ password, repeated }: NewPassword) => password !== repeated;

/** Asked twice, since it cannot be seen. */
export function NewPasswordFields({ value, onChange }: { value: NewPassword; onChange: (value: NewPassword) => void }) {
  const shared = { type: 'password', autocomplete: 'new-password', required: true } as const;
  return (
    <>
      <TextField
        {...shared}
        label="New password"
        hint={`At least ${SHORTEST_PASSWORD} characters.`}
        minLength={SHORTEST_PASSWORD}
        value={value.password}
        onChange={(password) => onChange({ ...value, password })}
      />
      <TextField
        {...shared}
        label="New password again"
        error={value.password.startsWith(value.repeated) ? undefined : 'The two passwords differ.'}
        value={value.repeated}
        onChange={(repeated) => onChange({ ...value, repeated })}
      />
    </>
  );
}
