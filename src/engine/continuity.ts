import type { WorkerSet, Service } from './worker-set.ts';
import type { AuditRequest, SourceRequest } from './engine.ts';
import type { JobId } from './repository-service.ts';

/** Hands a set of workers what an earlier one held: the folders of this visit, and the current audit. */
export class Continuity {
  private readonly sources = new Map<string, { source: SourceRequest; workerSet: WorkerSet }>();
  private audited: { request: AuditRequest; workerSet: WorkerSet; ready: Promise<unknown> } | null = null;

  took(id: string, source: SourceRequest, workerSet: WorkerSet): void {
    if (source.kind === 'url') this.sources.delete(id);
    else this.sources.set(id, { source, workerSet });
  }

  async audit(service: Service, job: JobId, request: AuditRequest, workerSet: WorkerSet): Promise<void> {
    this.audited = null;
    await this.runAudit(service, job, request, workerSet);
    this.audited = { request, workerSet, ready: Promise.resolve() };
  }

  async auditIsThere(service: Service, workerSet: WorkerSet): Promise<void> {
    if (this.audited && this.audited.workerSet !== workerSet) {
      const { request } = this.audited;
      this.audited = { request, workerSet, ready: this.runAudit(service, 0, request, workerSet) };
    }
    await this.audited?.ready;
  }

  private runAudit(service: Service, job: JobId, request: AuditRequest, workerSet: WorkerSet): Promise<void> {
    const taken = this.sources.get(request.repository);
    if (taken && taken.workerSet !== workerSet) {
      taken.workerSet = workerSet;
      void service.offerSource(request.repository, taken.source);
    }
    return service.audit(job, request);
  }
}
