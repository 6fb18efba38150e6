import { useCallback, useState } from 'preact/hooks';
import { request } from '../../api/client';
import { Button } from '../../components/Button';
import { Notice } from '../../components/Notice';
import { preference, useStore } from '../../hooks/store';
import { usePoll } from '../../hooks/usePoll';
import { useIdentity } from '../../hooks/useSession';
import { AddUserDialog } from './UsersTab';

const invitation = preference('first-user', ['open', 'declined']);

/** For an admin who came in by token to a bench without users. */
export function FirstUserInvitation() {
  const identity = useIdentity();
  const applies = useStore(invitation) === 'open' && identity?.kind === 'token' && identity.role === 'admin';
  const users = usePoll(
    useCallback(async () => (applies ? request('GET /users', { query: { limit: 1 } }) : null), [applies]),
  );
  const [adding, setAdding] = useState(false);
  const close = () => {
    setAdding(false);
    users.refresh();
  };
  if (!applies || users.data?.length !== 0) return null;
  return (
    <Notice>
      <div class="invitation">
        <p>
          <strong>This bench has no users yet.</strong> Add one for yourself: you then sign in with a password, and the
          logs say who did what.
        </p>
        <Button small kind="primary" onClick={() => setAdding(true)}>
          Add a user
        </Button>
        <Button small onClick={() => invitation.set('declined')}>
          Not now
        </Button>
      </div>
      {adding && <AddUserDialog isFirst onClose={close} />}
    </Notice>
  );
}
