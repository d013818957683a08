export const HEADER_HEIGHT = 58;
export const LANE_HEIGHT = 40;
const EDGE = 20;
const NARROWEST_COLUMN = 92;
const WIDEST_COLUMN = 320;

/** Where epochs and lanes lie in the picture. Epochs share the width at hand, and scroll once that gets too tight. */
export class Geometry {
  readonly column: number;
  readonly width: number;
  readonly height: number;

  constructor(epochs: number, lanes: number, available: number) {
    const share = Math.floor((available - EDGE) / epochs);
    this.column = Math.min(Math.max(share, NARROWEST_COLUMN), Math.max(WIDEST_COLUMN, epochs < 3 ? share : 0));
    this.width = EDGE + epochs * this.column;
    this.height = lanes * LANE_HEIGHT;
  }

  /** Where an epoch starts: at its commit. */
  x(epoch: number): number {
    return EDGE + epoch * this.column;
  }

  y(lane: number): number {
    return (lane + 0.5) * LANE_HEIGHT;
  }

  /** The epochs that a scrolled view shows, with one to spare at each side. */
  visible(scrolled: number, viewWidth: number): [number, number] {
    return [Math.floor((scrolled - EDGE) / this.column) - 1, Math.ceil((scrolled + viewWidth) / this.column) + 1];
  }
}
