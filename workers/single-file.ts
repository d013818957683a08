// The single file holds one worker script for both jobs, so that the large libraries are in it once.
if (self.name === 'repository') void import('./repository.ts');
else void import('./verify.ts');
