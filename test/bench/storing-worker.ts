import { whileStoring } from './download.ts';

whileStoring(() => null).then(() => postMessage({}));
