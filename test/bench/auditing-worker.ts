import { postReport } from './least-audit.ts';

postReport();
