import { RepositoryService } from '../src/engine/repository-service.ts';
import { serve } from '../src/engine/wire.ts';

serve(new RepositoryService());
