import { drawCases } from './cases.js';
import { compareWithSlim } from './differential.js';

compareWithSlim(drawCases('quick', 1));
