import type { Crew, Service } from './crew.ts';
import type { AuditRequest, SourceRequest } from './engine.ts';
import type { JobId } from './repository-service.ts';

/** Hands a crew what an earlier one held: the folders of this visit, and the current audit. */
export class Continuity {
  private readonly sources = new Map<string, { source: SourceRequest; crew: Crew }>();
  private audited: { request: AuditRequest; crew: Crew; ready: Promise<unknown> } | null = null;

  took(id: string, source: SourceRequest, crew: Crew): void {
    if (source.kind === 'url') this.sources.delete(id);
    else this.sources.set(id, { source, crew });
  }

  async audit(service: Service, job: JobId, request: AuditRequest, crew: Crew): Promise<void> {
    this.audited = null;
    await this.runAudit(service, job, request, crew);
    this.audited = { request, crew, ready: Promise.resolve() };
  }

  async auditIsThere(service: Service, crew: Crew): Promise<void> {
    if (this.audited && this.audited.crew !== crew) {
      const { request } = this.audited;
      this.audited = { request, crew, ready: this.runAudit(service, 0, request, crew) };
    }
    await this.audited?.ready;
  }

  private runAudit(service: Service, job: JobId, request: AuditRequest, crew: Crew): Promise<void> {
    crew.startVerifiers();
    const taken = this.sources.get(request.repository);
    if (taken && taken.crew !== crew) {
      taken.crew = crew;
      void service.offerSource(request.repository, taken.source);
    }
    return service.audit(job, request);
  }
}
