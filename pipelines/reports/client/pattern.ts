// Draws each canvas of class "solid" as a pattern in three dimensions, which a drag or the arrow keys turn.
import { cross, dot, length, minus, stretched, type Vector3 } from "../../../src/numerics/vector3.js";
import { rampColours } from "../../../src/plot/palettes.js";

/** The pattern at steps + 1 rings of 2·steps directions, from a byte each: see `solidFigure`. */
interface Solid {
  readonly steps: number;
  /** From 0 at the centre to 1 at the peak. */
  readonly radii: readonly number[];
  readonly valid: readonly boolean[];
}

const COLOURS = rampColours("sequential", 64);
const GREY = [170, 174, 180];
const AXES: readonly (readonly [string, Vector3])[] = [
  ["x", [1, 0, 0]],
  ["y", [0, 1, 0]],
  ["z", [0, 0, 1]],
];
/** In radians: the turn of one key press, and of a drag by one pixel. */
const TURN = { key: 0.15, pixel: 0.01 };
const KEYS: Record<string, readonly [number, number]> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

function solidOf({ dataset }: HTMLCanvasElement): Solid {
  const bytes = Array.from(atob(dataset.levels ?? ""), (letter) => letter.charCodeAt(0));
  return {
    steps: Number(dataset.steps),
    radii: bytes.map((byte) => (byte >> 1) / 127),
    valid: bytes.map((byte) => byte % 2 === 1),
  };
}

/** The surface's quadrilaterals from the back to the front, and the axes from where they leave it. */
function draw(canvas: HTMLCanvasElement, { steps, radii, valid }: Solid, azimuth: number, elevation: number): void {
  const pen = canvas.getContext("2d");
  if (!pen) return;
  const [ca, sa, ce, se] = [Math.cos(azimuth), Math.sin(azimuth), Math.cos(elevation), Math.sin(elevation)];
  const [middle, scale, width] = [canvas.width / 2, 0.4 * canvas.width, 2 * steps];
  const seen = (point: Vector3): Vector3 => [
    middle + scale * dot(point, [-sa, ca, 0]),
    middle - scale * dot(point, [-se * ca, -se * sa, ce]),
    scale * dot(point, [ce * ca, ce * sa, se]),
  ];
  const points = radii.map((radius, i) => {
    const [theta, phi] = [(Math.floor(i / width) * Math.PI) / steps, ((i % width) * Math.PI) / steps];
    return seen(stretched([Math.sin(theta) * Math.cos(phi), Math.sin(theta) * Math.sin(phi), Math.cos(theta)], radius));
  });
  const trace = (corners: readonly Vector3[], colour: string): void => {
    pen.beginPath();
    for (const [x, y] of corners) pen.lineTo(x, y);
    pen.fillStyle = pen.strokeStyle = colour;
    pen.fill();
    pen.stroke();
  };
  const faces = points.slice(width).map((_, i) => {
    const next = i % width === width - 1 ? i + 1 - width : i + 1;
    const corners = [i, next, next + width, i + width].map((at) => points[at]);
    const rgb = valid[i] ? COLOURS[Math.round((63 * (radii[i] + radii[next + width])) / 2)] : GREY;
    const depth = (corners[0][2] + corners[2][2]) / 2;
    // A face is darker the more it turns away from the viewer.
    const [a, b] = [0, 1].map((k) => minus(corners[k + 2], corners[k]));
    const normal = cross(a, b);
    const light = 0.65 + 0.35 * (Math.abs(normal[2]) / length(normal) || 0);
    return { corners, depth, colour: `rgb(${rgb.map((part) => Math.round(light * part))})` };
  });
  const pieces = AXES.flatMap(([, way]) =>
    Array.from({ length: 23 }, (_, i) => {
      const corners = [i, i + 1].map((end) => seen(stretched(way, end / 20)));
      return { corners, depth: corners[0][2], colour: "#222" };
    }),
  );
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.lineWidth = 1.5;
  pen.lineJoin = "round";
  for (const { corners, colour } of [...faces, ...pieces].sort((p, q) => p.depth - q.depth)) trace(corners, colour);
  pen.fillStyle = "#222";
  pen.font = `${canvas.width / 28}px sans-serif`;
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  for (const [name, way] of AXES) pen.fillText(name, ...(seen(stretched(way, 1.2)).slice(0, 2) as [number, number]));
}

for (const canvas of document.querySelectorAll<HTMLCanvasElement>("canvas.solid")) {
  const solid = solidOf(canvas);
  let [azimuth, elevation, waiting] = [0.6, 0.4, false];
  const turn = (around: number, up: number): void => {
    azimuth += around;
    elevation = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, elevation + up));
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      draw(canvas, solid, azimuth, elevation);
    });
  };
  let last = [0, 0];
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    last = [event.clientX, event.clientY];
  });
  canvas.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
    if (!canvas.hasPointerCapture(pointerId)) return;
    turn(TURN.pixel * (last[0] - clientX), TURN.pixel * (clientY - last[1]));
    last = [clientX, clientY];
  });
  canvas.addEventListener("keydown", (event) => {
    if (!KEYS[event.key]) return;
    event.preventDefault();
    turn(TURN.key * KEYS[event.key][0], TURN.key * KEYS[event.key][1]);
  });
  draw(canvas, solid, azimuth, elevation);
}
