<script lang="ts">
  const KEY = 'sigtrail-theme';

  function show(theme: string): void {
    if (theme === '') delete document.documentElement.dataset.theme;
    else document.documentElement.dataset.theme = theme;
  }

  function saved(): string {
    try {
      return localStorage.getItem(KEY) ?? '';
    } catch {
      return '';
    }
  }

  function choose(theme: string): void {
    show(theme);
    try {
      localStorage.setItem(KEY, theme);
    } catch {
      // Where storage is denied, the choice holds for this visit.
    }
  }

  const initial = saved();
  if (initial !== '') show(initial);
</script>

<select aria-label="Theme" value={initial} onchange={({ currentTarget }) => choose(currentTarget.value)}>
  <option value="">Auto</option>
  <option value="light">Light</option>
  <option value="dark">Dark</option>
</select>

<style>
  select {
    min-height: 1.75rem;
    padding: 0 var(--space-1);
    border-color: var(--border);
    color: var(--muted);
    font-size: var(--text-sm);
  }
</style>
