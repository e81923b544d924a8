import 'uplot/dist/uPlot.min.css';
import './styles/base.css';
import './styles/layout.css';
import './styles/data.css';
import './styles/plugs.css';
import './styles/energy.css';
import { render } from 'preact';
import { Dashboard } from './components/dashboard.js';

render(<Dashboard />, document.getElementById('app') as HTMLElement);
