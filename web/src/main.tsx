import './styles/index';
import './styles/rack.css';
import './styles/run.css';
import { render } from 'preact';
import './hooks/useTheme';
import { Shell } from './shell/Shell';
import { useSession } from './hooks/useSession';
import { SignInPage } from './pages/SignInPage';

function App() {
  const session = useSession();
  if (session.state === 'opening') return <p class="empty">Signing in…</p>;
  if (session.state === 'out') return <SignInPage refusal={session.refusal} signIn={session.signIn} />;
  return <Shell signOut={session.signOut} />;
}

render(<App />, document.body.appendChild(document.createElement('div')));
