import { useEffect, useState } from 'preact/hooks';
import { type ApiError, toApiError } from '../api/client';
import { Loading } from '../components/Notice';
import { useStore } from '../hooks/store';
import { navigate, RACK_HREF } from '../hooks/useRoute';
import { checkSession, session, signIn } from '../hooks/useSession';
import { SignInPage } from '../pages/SignInPage';
import { Shell } from './Shell';

const RETRY_PERIOD_MS = 2000;
/** A role that an admin has changed shows within this time. */
const CHECK_PERIOD_MS = 30_000;

/** Takes the token out of a sign-in link, leaving none in the address or the tab's history. */
function takeLinkToken(): string | null {
  const token = new URLSearchParams(location.hash.slice(1).replaceAll('+', '%2B')).get('token');
  if (token !== null) navigate(RACK_HREF, { replace: true });
  return token;
}

/** Opens the session, by the address's token if it has one, and returns why that token was refused. */
function useSignInLink(): ApiError | undefined {
  const [refusal, setRefusal] = useState<ApiError>();
  useEffect(() => {
    const follow = () => {
      const token = takeLinkToken();
      if (token === null) return false;
      signIn({ token }).catch((thrown: unknown) => {
        setRefusal(toApiError(thrown));
        return checkSession();
      });
      return true;
    };
    if (!follow()) void checkSession();
    // A link pasted into an open tab changes the hash without loading the page again.
    addEventListener('hashchange', follow);
    const forget = session.subscribe(() => {
      if (session.value.state === 'in') setRefusal(undefined);
    });
    return () => {
      removeEventListener('hashchange', follow);
      forget();
    };
  }, []);
  return refusal;
}

export function App() {
  const { state, identity } = useStore(session);
  const linkRefusal = useSignInLink();
  useEffect(() => {
    const check = () => {
      if (!document.hidden) void checkSession();
    };
    const timer = setInterval(check, state === 'unreachable' ? RETRY_PERIOD_MS : CHECK_PERIOD_MS);
    document.addEventListener('visibilitychange', check);
    return () => {
      clearInterval(timer);
      document.removeEventListener('visibilitychange', check);
    };
  }, [state]);

  if (state === 'opening') return <main><Loading /></main>;
  if (state === 'unreachable') return <main><Loading>The daemon does not answer. Trying again…</Loading></main>;
  return (
    <>
      {identity && <Shell key={identity.name} signedIn={state === 'in'} />}
      {state !== 'in' && <SignInPage expired={identity} linkRefusal={linkRefusal} />}
    </>
  );
}
