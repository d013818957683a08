/** The exported page's only style sheet. Its policy admits exactly this text. */
export const STYLE = `
:root { color-scheme: light dark; color: light-dark(#16191d, #e8eaed); background: light-dark(#fff, #16191d);
  --line: light-dark(#c9ced6, #454c57); --muted: light-dark(#525a66, #aab2bf);
  --good: light-dark(#14632e, #7ddc9a); --bad: light-dark(#a11a1a, #ff9d96); }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; margin: 0; }
h2 { font-size: 1.15rem; margin: 2rem 0 0.5rem; break-after: avoid; }
.answer { border: 1px solid var(--line); border-left: 6px solid var(--bad); padding: 0.75rem 1rem; font-size: 1.1rem; }
.answer.passes { border-left-color: var(--good); }
.answer.unproven { border-left-color: var(--muted); }
.passes strong, .trusted { color: var(--good); }
.problems strong, .error, .invalid { color: var(--bad); }
table { width: 100%; border-collapse: collapse; table-layout: fixed; }
th, td { text-align: left; vertical-align: top; padding: 0.3rem 0.75rem 0.3rem 0; border-bottom: 1px solid var(--line); }
tr { break-inside: avoid; }
tr > :first-child { width: 22%; }
td { overflow: hidden; }
code { font: 0.85em ui-monospace, monospace; }
small { display: block; color: var(--muted); font-size: 0.9em; }
figure { margin: 0; break-inside: avoid; }
figcaption { color: var(--muted); font-size: 0.9em; }
svg { width: 100%; font-size: 12px; fill: currentColor; }
line { stroke: var(--line); }
line.listed { stroke: var(--good); stroke-width: 4; }
summary { cursor: pointer; margin: 1rem 0 0.5rem; font-weight: 600; }
@page { margin: 18mm 15mm; @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif; } }
@media print { :root { color-scheme: light; } body { font-size: 9.5pt; max-width: none; margin: 0; padding: 0; } code { font-size: 7.5pt; } }
`;
