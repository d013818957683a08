import { RepositoryService } from '../src/engine/repository-service.ts';
import { VerifyService } from '../src/engine/verify-service.ts';
import { serve } from '../src/engine/wire.ts';

// Each worker script is bundled by itself, so one serves both jobs and the signature formats are in the build once.
serve(self.name === 'repository' ? new RepositoryService() : new VerifyService());
