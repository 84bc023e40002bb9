/** A cube's side, in radii. It is over 2 so that rounding never puts the two ends of a diameter two cubes apart. */
const CELL = 2.001;

/** Finds the points within a fixed distance of a place, by hashing them into cubes. */
export class Neighbours {
  private readonly points: Float64Array;
  private readonly radius: number;
  /** For each bucket its last point, and for each point the one before it in its bucket; -1 ends the chain. */
  private readonly last: Int32Array;
  private readonly previous: Int32Array;

  /** `points` has 3 numbers to a point. `radius` is above zero. */
  constructor(points: Float64Array, radius: number) {
    this.points = points;
    this.radius = radius;
    this.previous = new Int32Array(points.length / 3);
    this.last = new Int32Array(2 * this.previous.length + 1).fill(-1);
    for (let i = 0; i < this.previous.length; i++) {
      const bucket = this.bucketAt(points[3 * i], points[3 * i + 1], points[3 * i + 2]);
      this.previous[i] = this.last[bucket];
      this.last[bucket] = i;
    }
  }

  private bucketAt(x: number, y: number, z: number): number {
    const cell = (value: number, prime: number): number =>
      Math.imul(Math.floor(value / (CELL * this.radius)) | 0, prime);
    return ((cell(x, 73856093) + cell(y, 19349663) + cell(z, 83492791)) >>> 0) % this.last.length;
  }

  /** Whether `test` holds for any point within the radius. It may be asked about a point more than once. */
  some(x: number, y: number, z: number, test: (point: number, squaredDistance: number) => boolean): boolean {
    const { points, radius } = this;
    for (let corner = 0; corner < 8; corner++) {
      const side = (bit: number): number => (corner & bit ? radius : -radius);
      for (let i = this.last[this.bucketAt(x + side(1), y + side(2), z + side(4))]; i >= 0; i = this.previous[i]) {
        const squared = (points[3 * i] - x) ** 2 + (points[3 * i + 1] - y) ** 2 + (points[3 * i + 2] - z) ** 2;
        if (squared <= radius * radius && test(i, squared)) return true;
      }
    }
    return false;
  }

  /** Every point within the radius, once. */
  within(x: number, y: number, z: number): { point: number; squared: number }[] {
    const found = new Map<number, number>();
    this.some(x, y, z, (point, squared) => !found.set(point, squared));
    return Array.from(found, ([point, squared]) => ({ point, squared }));
  }

  /** The nearest point within the radius, or -1. */
  nearest(x: number, y: number, z: number): number {
    let [best, least] = [-1, Number.POSITIVE_INFINITY];
    this.some(x, y, z, (point, squared) => {
      if (squared < least) [best, least] = [point, squared];
      return false;
    });
    return best;
  }
}
