import { drawCases } from './cases.js';
import { compareWithSlim } from './differential.js';

compareWithSlim(drawCases(process.env.SLIMTS_TEST_SEED ?? 'full', 5));
