import { useCallback, useEffect, useState } from 'preact/hooks';
import { api, sessionEvents, toApiError } from '../api/client';
import { RACK_HREF } from './useRoute';

/** Takes the token out of a sign-in link, leaving none in the address or the tab's history. */
function takeLinkToken(): string | null {
  const token = new URLSearchParams(location.hash.slice(1).replaceAll('+', '%2B')).get('token');
  if (token !== null) history.replaceState(null, '', RACK_HREF);
  return token;
}

const openingToken = takeLinkToken();

export function useSession() {
  // The cookie is hidden from scripts, so a session is assumed until the daemon refuses it.
  const [state, setState] = useState<'opening' | 'in' | 'out'>(openingToken === null ? 'in' : 'opening');
  const [refusal, setRefusal] = useState('');

  const signIn = useCallback(async (token: string) => {
    setRefusal('');
    try {
      await api.login(token.trim());
      setState('in');
    } catch (error) {
      const { status, message } = toApiError(error);
      setRefusal(status === 401 ? 'That is not the token of this bench.' : message);
      setState('out');
    }
  }, []);

  const signOut = async () => {
    await api.logout();
    setState('out');
  };

  useEffect(() => {
    const expire = () => setState((previous) => (previous === 'in' ? 'out' : previous));
    // A link pasted into an open tab changes the hash without loading the page again.
    const followLink = () => {
      const token = takeLinkToken();
      if (token === null) return;
      setState('opening');
      void signIn(token);
    };
    if (openingToken !== null) void signIn(openingToken);
    sessionEvents.addEventListener('expired', expire);
    addEventListener('hashchange', followLink);
    return () => {
      sessionEvents.removeEventListener('expired', expire);
      removeEventListener('hashchange', followLink);
    };
  }, [signIn]);

  return { state, refusal, signIn, signOut };
}
