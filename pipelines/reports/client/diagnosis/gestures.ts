/** In the SVG's own units. */
export type Pixel = readonly [x: number, y: number];

export interface Gestures {
  /** Magnifies by `factor` about a point that stays in place. */
  zoom(factor: number, about: Pixel): void;
  pan(dx: number, dy: number): void;
  /** The mouse rests on a point, or a finger tapped it. Undefined when the mouse has left. */
  point(at: Pixel | undefined): void;
}

const ZOOM_PER_WHEEL_PIXEL = 0.003;
const PIXELS_PER_WHEEL_LINE = 30;

/** Turns the wheel, drags, pinches, hovering and taps on a drawing into gestures. */
export function followGestures(svg: SVGSVGElement, gestures: Gestures): void {
  const pressed = new Map<number, Pixel>();
  const pixelOf = (event: MouseEvent): Pixel => {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM()?.inverse());
    return [x, y];
  };

  svg.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_PER_WHEEL_LINE);
    gestures.zoom(Math.exp(-pixels * ZOOM_PER_WHEEL_PIXEL), pixelOf(event));
  });
  svg.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    svg.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pixelOf(event));
    gestures.point(pixelOf(event));
  });
  svg.addEventListener("pointermove", (event) => {
    const now = pixelOf(event);
    const before = pressed.get(event.pointerId);
    if (!before) return gestures.point(now);
    pressed.set(event.pointerId, now);
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (!other) return gestures.pan(now[0] - before[0], now[1] - before[1]);
    const gap = ([x, y]: Pixel): number => Math.hypot(x - other[0], y - other[1]) || 1;
    gestures.zoom(gap(now) / gap(before), other);
  });
  svg.addEventListener("lostpointercapture", (event) => pressed.delete(event.pointerId));
  svg.addEventListener("pointerleave", (event) => {
    if (event.pointerType === "mouse") gestures.point(undefined);
  });
}
