function openChannel(): BroadcastChannel | null {
  try {
    return new BroadcastChannel('sigtrail-store');
  } catch {
    // A browser that denies this denies storage too, so no other tab has anything to hear of.
    return null;
  }
}

/** Tells this tab and the others that the store has changed. A guest neither hears nor tells other tabs. */
export class StoreChanges {
  private readonly listeners = new Set<() => void>();
  private readonly channel: BroadcastChannel | null;

  constructor(guest: boolean) {
    this.channel = guest ? null : openChannel();
    this.channel?.addEventListener('message', () => this.announce(false));
  }

  listen(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  announce(toOtherTabs: boolean): void {
    if (toOtherTabs) this.channel?.postMessage(null);
    for (const listener of this.listeners) listener();
  }
}
