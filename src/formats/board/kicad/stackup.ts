import { InputError } from "../../../runtime/errors.js";
import { quoted } from "../../text.js";
import type { Substrate } from "../common/layout.js";
import { combinedSubstrate, overallThicknessWarning } from "../common/substrate.js";
import { child, children, KICAD_REMEDY, lengthIn, type Node, numberAt, word } from "./tree.js";

/** The names of the copper layers, from the top down. Up to KiCad 5, users could rename them. */
export function copperLayers(root: Node): string[] {
  const layers = child(root, "layers")?.children ?? [];
  const names = layers
    .filter(({ atoms }) => /^(signal|power|mixed|jumper)$/.test(atoms[1]))
    .map(({ atoms }) => atoms[0]);
  if (names.length < 2) throw new InputError("the layout lists fewer than two copper layers", KICAD_REMEDY);
  return names;
}

/** The layer that an option names, in any letter case. */
export function chosenLayer(layers: readonly string[], name: string, flag: string): string {
  const layer = layers.find((candidate) => candidate.toLowerCase() === name.toLowerCase());
  if (layer) return layer;
  const remedy = `Name one of ${layers.slice(0, 32).map(quoted).join(", ")}.`;
  throw new InputError(`the layout has no copper layer ${quoted(name)}`, remedy, { place: flag });
}

/** A dielectric may have sublayers, each with its own values. */
function sublayers(layer: Node): Substrate[] {
  const values = (name: string): number[] => children(layer, name).map((node) => numberAt(node, 0));
  const [permittivities, lossTangents] = [values("epsilon_r"), values("loss_tangent")];
  return values("thickness").map((mm, i) => ({
    thickness: mm / 1000,
    permittivity: permittivities[i],
    lossTangent: lossTangents[i],
  }));
}

/** The dielectric between two copper layers. `outer` says that they are the board's own faces. */
export function substrateBetween(
  root: Node,
  faces: readonly string[],
  outer: boolean,
): { substrate: Substrate; warnings: string[] } {
  const stack = children(child(child(root, "setup"), "stackup"), "layer");
  const [first, last] = faces.map((name) => stack.findIndex(({ atoms }) => atoms[0] === name)).sort((a, b) => a - b);
  const between = first < 0 ? [] : stack.slice(first + 1, last);
  const substrate = combinedSubstrate(between.filter((layer) => word(layer, "type") !== "copper").flatMap(sublayers));
  const overall = lengthIn(child(root, "general"), "thickness");
  if (substrate.thickness || !outer || !overall) return { substrate, warnings: [] };
  return { substrate: { thickness: overall }, warnings: [overallThicknessWarning(overall)] };
}
