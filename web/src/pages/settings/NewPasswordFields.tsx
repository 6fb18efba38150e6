import { TextField } from '../../components/Field';

const SHORTEST_PASSWORD = 10;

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
