export const HEADER_HEIGHT = 58;
const EDGE = 20;
const NARROWEST_COLUMN = 92;
const WIDEST_COLUMN = 320;

export function needsScrolling(epochs: number, available: number): boolean {
  return EDGE + epochs * NARROWEST_COLUMN > available;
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
    available: number,
    readonly squeezed: boolean,
  ) {
    const share = (available - EDGE - 1) / epochs;
    const widest = epochs < 3 ? Infinity : WIDEST_COLUMN;
    this.column = squeezed ? share : Math.min(Math.max(Math.floor(share), NARROWEST_COLUMN), widest);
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
