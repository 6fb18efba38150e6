import type { Role } from '../../../contract/session';
import { SelectField } from '../../components/Field';
import { Card } from '../../components/Panel';
import { sentence } from '../../format';

const ROLE_RIGHTS: Record<Role, string> = {
  viewer: 'Sees and downloads everything about the rack and its runs, and changes nothing.',
  operator: 'Also starts and steers runs, clears faults, uses the emergency stop, and edits cells and protocols.',
  admin: 'Also manages users, tokens and alerts, reads the audit log, and deletes data.',
};

const ROLES = (Object.keys(ROLE_RIGHTS) as Role[]).map((role) => ({ value: role, label: sentence(role) }));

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
