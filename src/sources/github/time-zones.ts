/** Every quarter of an hour from -12:00 to +14:00, whole hours first, and the `-0000` of an unknown zone. */
function allZones(): string[] {
  const quarters = Array.from({ length: 26 * 4 + 1 }, (_, at) => at - 12 * 4);
  const zones = quarters
    .sort((a, b) => Number(a % 4 !== 0) - Number(b % 4 !== 0) || Math.abs(a) - Math.abs(b))
    .map((offset) => {
      const digits = Math.floor(Math.abs(offset) / 4) * 100 + (Math.abs(offset) % 4) * 15;
      return (offset < 0 ? '-' : '+') + String(digits).padStart(4, '0');
    });
  return [...zones, '-0000'];
}

/** The API gives times in UTC. These are the zones that they may have been written in, the likeliest first. */
export class TimeZones {
  private zones = allZones();

  /** A history has few zones, so one that was just seen goes first. */
  sawIn(object: string): void {
    const seen = [...object.slice(0, object.indexOf('\n\n')).matchAll(/> \d+ ([+-]\d{4})$/gm)].slice(0, 2);
    const likely = seen.map(([, zone]) => zone!).filter((zone) => this.zones.includes(zone));
    this.zones = [...new Set([...likely, ...this.zones])];
  }

  *singles(): Generator<[string]> {
    for (const zone of this.zones) yield [zone];
  }

  /** Equal ones, then all others. */
  *pairs(): Generator<[string, string]> {
    const { zones } = this;
    for (const zone of zones) yield [zone, zone];
    for (const [rank, zone] of zones.entries()) {
      for (const likelier of zones.slice(0, rank)) {
        yield [zone, likelier];
        yield [likelier, zone];
      }
    }
  }
}
