import './styles/index';
import { render } from 'preact';
import './hooks/useTheme';
import { App } from './shell/App';

render(<App />, document.body.appendChild(document.createElement('div')));
