<script lang="ts" module>
  const RING = 'M8 1.5a6.5 6.5 0 1 0 0 13 6.5 6.5 0 0 0 0-13Z';
  const PATHS = {
    good: `${RING}M5.2 8.2l2 2 3.6-4.2`,
    partial: 'M8 1.5a6.5 6.5 0 0 0 0 13M11 2.2v.1M13.7 4.8v.1M14.5 8v.1M13.7 11.2v.1M11 13.8v.1M5.2 8.2l2 2 3.6-4.2',
    warning: 'M8 1.8 14.8 13.8H1.2ZM8 6.3v3.3M8 11.7v.1',
    error: 'M5.3 1.5h5.4l3.8 3.8v5.4l-3.8 3.8H5.3l-3.8-3.8V5.3ZM5.8 5.8l4.4 4.4M10.2 5.8l-4.4 4.4',
    unknown: `${RING}M6.2 6.3a1.8 1.8 0 1 1 2.7 1.6c-.6.3-.9.7-.9 1.3M8 11.4v.1`,
    none: `${RING}M5.2 8h5.6`,
    pending: `${RING}M8 4.6V8l2.2 1.4`,
    info: `${RING}M8 7.4v3.8M8 4.9v.1`,
    check: 'M3 8.5l3.2 3.2L13 4.5',
    copy: 'M5.5 5.5h8v8h-8ZM10.5 3.5v-1h-8v8h1',
    download: 'M8 2v8.5M4.5 7 8 10.5 11.5 7M2.5 13.5h11',
    upload: 'M8 10.5V2M4.5 5.5 8 2l3.5 3.5M2.5 13.5h11',
    key: 'M10.5 2a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7ZM8 8l-6 6M4 12l1.8 1.8',
    pin: 'M5.5 2h5M6.3 2v4.5L4 9.5h8L9.7 6.5V2M8 9.5v5',
    back: 'M13 8H3M7 4 3 8l4 4',
  };
  export type IconName = keyof typeof PATHS;
</script>

<script lang="ts">
  const { name }: { name: IconName } = $props();
</script>

<svg viewBox="0 0 16 16" aria-hidden="true"><path d={PATHS[name]} /></svg>

<style>
  svg {
    flex: none;
    width: 1.1em;
    height: 1.1em;
    vertical-align: -0.18em;
    fill: none;
    stroke: currentColor;
    stroke-width: 1.5;
    stroke-linecap: round;
    stroke-linejoin: round;
  }
</style>
