import { relayBlobReads } from '../src/engine/blob-relay.ts';
import './audit.ts';

relayBlobReads();
