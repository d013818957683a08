const EDGE = 20;
const NARROWEST_COLUMN = 92;
const WIDEST_COLUMN = 320;

/** The width at hand, and that of the widest column heading, which depends on the reader's fonts. */
export interface Room {
  available: number;
  heading: number;
}

export function needsScrolling(epochs: number, { available, heading }: Room): boolean {
  return EDGE + epochs * Math.max(NARROWEST_COLUMN, heading) > available;
}

/**
 * Where epochs and lanes lie in the picture. Epochs share the width at hand, and scroll once that gets too tight;
 * unless the picture is `squeezed`, which shows the shape of the whole and leaves the details out.
 */
export class Geometry {
  readonly column: number;
  readonly lane: number;
  readonly width: number;
  readonly height: number;

  constructor(
    epochs: number,
    lanes: number,
    { available, heading }: Room,
    readonly squeezed: boolean,
  ) {
    const share = (available - EDGE - 1) / epochs;
    const widest = epochs < 3 ? Infinity : WIDEST_COLUMN;
    this.column = squeezed ? share : Math.max(Math.min(Math.floor(share), widest), NARROWEST_COLUMN, heading);
    this.lane = squeezed ? 16 : 40;
    this.width = EDGE + epochs * this.column;
    this.height = lanes * this.lane;
  }

  /** Where an epoch starts: at its commit. */
  x(epoch: number): number {
    return EDGE + epoch * this.column;
  }

  y(lane: number): number {
    return (lane + 0.5) * this.lane;
  }

  /** The epochs that a scrolled view shows, with one to spare at each side. */
  visible(scrolled: number, viewWidth: number): [number, number] {
    return [Math.floor((scrolled - EDGE) / this.column) - 1, Math.ceil((scrolled + viewWidth) / this.column) + 1];
  }
}
