import type { Substrate } from "./layout.js";

/**
 * The dielectric layers between two sheets of copper as one. Their field is normal to them, so they add like
 * capacitors in series. Whatever one layer lacks is unknown for the whole.
 */
export function combinedSubstrate(layers: readonly Substrate[]): Substrate {
  const sum = (term: (layer: Required<Substrate>) => number): number =>
    layers.reduce((total, { thickness = NaN, permittivity = NaN, lossTangent = NaN }) => {
      return total + term({ thickness, permittivity, lossTangent });
    }, 0);
  const known = (value: number): number | undefined =>
    layers.length > 0 && Number.isFinite(value) ? Number(value.toPrecision(6)) : undefined;
  const thickness = sum((layer) => layer.thickness);
  const elastance = sum((layer) => layer.thickness / layer.permittivity);
  const loss = sum((layer) => (layer.lossTangent * layer.thickness) / layer.permittivity);
  return {
    thickness: known(thickness) || undefined,
    permittivity: known(thickness / elastance) || undefined,
    lossTangent: known(loss / elastance),
  };
}

/** The warning for a file that gives only the finished board's thickness, in metres. */
export function overallThicknessWarning(thickness: number): string {
  return (
    `The thickness is that of the whole board, ${Number((thickness * 1000).toFixed(4))} mm, as the files have no ` +
    "stack-up. Give --thickness if the substrate differs."
  );
}
