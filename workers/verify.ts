import { VerifyService } from '../src/engine/verify-service.ts';
import { serve } from '../src/engine/wire.ts';

serve(new VerifyService());
