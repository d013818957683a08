<script lang="ts">
  // prettier-ignore
  const COMMITS = [[65, 40], [110, 40], [200, 40], [154, 92], [236, 92], [330, 92], [280, 144], [370, 144], [410, 92]];
</script>

<svg
  viewBox="0 0 440 190"
  role="img"
  aria-label="A chain of trust: the first key admits a second, which admits a third. A key that nobody admitted is not trusted."
>
  <g class="trail">
    <path d="M20 40H290M110 40c24 0 16 52 44 52H425M236 92c24 0 16 52 44 52H425M290 32v16" />
    {#each COMMITS as [x, y], at (at)}
      <circle cx={x} cy={y} r="6" />
    {/each}
    <circle class="root" cx="20" cy="40" r="9" />
  </g>
  <g class="stranger"><circle cx="70" cy="144" r="9" /><path d="M66.5 140.5l7 7m0-7-7 7" /></g>
  <text x="10" y="18">the first key</text>
  <text x="302" y="44">removed</text>
  <text x="146" y="74">admitted by the first</text>
  <text x="272" y="172">admitted by the second</text>
  <text x="70" y="172" text-anchor="middle">admitted by nobody</text>
</svg>

<style>
  svg {
    width: 100%;
    max-width: 30rem;
    fill: none;
    stroke-width: 2.5;
    stroke-linecap: round;
  }
  .trail {
    stroke: var(--accent);
  }
  circle {
    fill: var(--bg);
  }
  .root {
    fill: var(--accent);
  }
  .stranger {
    stroke: var(--bad);
    stroke-width: 2;
  }
  text {
    fill: var(--muted);
    font-size: 13px;
  }
</style>
