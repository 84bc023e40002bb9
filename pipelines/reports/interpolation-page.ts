import { lineChart, scatterChart } from "../../src/plot/charts.js";
import type { Html } from "../../src/plot/html.js";
import type { Scan } from "../../src/scan/scan.js";
import { formatFrequency } from "../../src/scan/select.js";
import type { FieldClusters, Interpolation } from "../interpolate/interpolate.js";
import { canvasOf, levelMap } from "./canvas.js";
import { columns, figure, renderPage, section, warningList } from "./page.js";

/** Each point is an element of the page. */
const MOST_MARKS = 4000;

async function clusterSection({ map, count, labels, distortions }: FieldClusters): Promise<Html> {
  const elbow = await lineChart({
    x: { label: "Clusters", unit: "" },
    y: { label: "Summed squared distance", unit: "%" },
    markers: true,
    series: [
      { name: "k-means", x: distortions.map((_, i) => i + 1), y: distortions.map((share) => 100 * share) },
      { name: `Used: k = ${count}`, x: [count, count], y: [0, 100 * distortions[count - 1]] },
    ],
  });
  const { x, y, placeOf } = canvasOf(map, 0);
  const shown = [...labels.keys()].filter((point) => point % Math.ceil(labels.length / MOST_MARKS) === 0);
  const series = Array.from({ length: count }, (_, label) => {
    const places = shown.filter((point) => labels[point] === label).map((point) => placeOf(point) ?? []);
    return { name: `Cluster ${label + 1}`, x: places.map(([u]) => u), y: places.map(([, v]) => v) };
  });
  const scatter = await scatterChart({ x, y, series });
  return section(
    "Clusters",
    columns(
      figure(elbow, "The elbow is the point farthest below the line that joins the curve's ends."),
      figure(scatter, "Clusters of position and field magnitude. Each has its own spline."),
    ),
  );
}

/** The field before and after, and the elbow and clusters if there are any, at the highest frequency. */
export async function interpolationPage(given: Scan, { scan, clusters }: Interpolation): Promise<string> {
  const slot = given.maps.length - 1;
  const [before, after] = [given, scan].map(({ maps }, i) =>
    figure(levelMap(maps[slot]), `${i === 0 ? "As given" : "Interpolated"}: ${maps[slot].points.length / 3} points.`),
  );
  const body = [
    warningList(scan.warnings),
    section("Field", columns(before, after)),
    clusters.length > 0 && (await clusterSection(clusters[slot])),
  ];
  return renderPage({ title: "Interpolation", subtitle: `At ${formatFrequency(given.maps[slot].frequency)}`, body });
}
