/**
 * Trusting a key takes away the control that did it, and the next audit may take its whole row or section. Until the user
 * moves on, a focus that is lost goes to the nearest thing around the control that is still there.
 */
export function keepFocusNear(control: HTMLElement): void {
  const around: HTMLElement[] = [];
  for (let at = control.parentElement; at && at !== document.body; at = at.parentElement) around.push(at);

  const observer = new MutationObserver(() => {
    if (document.activeElement !== document.body) return;
    const box = around.find((element) => element.isConnected && element.textContent?.trim());
    const target = box?.querySelector<HTMLElement>('h1, h2, h3') ?? box;
    if (!target) return;
    if (target.tabIndex < 0) target.tabIndex = -1;
    target.focus({ preventScroll: true });
  });
  observer.observe(document.body, { childList: true, subtree: true });

  const movedOn = new AbortController();
  movedOn.signal.onabort = () => observer.disconnect();
  for (const type of ['pointerdown', 'keydown', 'hashchange']) {
    window.addEventListener(type, () => movedOn.abort(), { signal: movedOn.signal, capture: true });
  }
}
