// Imported before any page, so that a page's own rules win.
import 'uplot/dist/uPlot.min.css';
import './tokens.css';
import './base.css';
import './layout.css';
import './forms.css';
import './components.css';
import './plots.css';
import './shell.css';
import inter from '@fontsource-variable/inter/files/inter-latin-wght-normal.woff2';

/*! Inter: Copyright 2016 The Inter Project Authors, under the SIL Open Font License 1.1 (https://openfontlicense.org). */
// Part of the script, so that the first layout and the first plot already have it.
document.fonts.add(new FontFace('Inter Variable', inter, { weight: '100 900' }));
