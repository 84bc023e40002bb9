import { InputError } from "../../../runtime/errors.js";
import { optionName } from "../../../runtime/option-names.js";
import { quoted } from "../../../runtime/words.js";
import type { Stackup, Substrate } from "../common/layout.js";
import { child, children, KICAD_REMEDY, lengthIn, type Node, numberAt, word } from "./tree.js";

/** The names of the copper layers, from the top down. Up to KiCad 5, users could rename them. */
export function copperLayers(root: Node): string[] {
  const layers = child(root, "layers")?.children ?? [];
  // KiCad 9 may give a user layer the type of a copper one.
  const names = layers
    .filter(({ atoms }) => /^(signal|power|mixed|jumper)$/.test(atoms[1]) && !/^User\.\d+$/.test(atoms[0]))
    .map(({ atoms }) => atoms[0])
    .sort((a, b) => Number(a === "B.Cu") - Number(b === "B.Cu"));
  if (names.length < 2) throw new InputError("the layout lists fewer than two copper layers", KICAD_REMEDY);
  return names;
}

/** The index of the layer that an option names, in any letter case. */
export function chosenLayer(layers: readonly string[], name: string | undefined, key: string): number | undefined {
  if (name === undefined) return undefined;
  const index = layers.findIndex((candidate) => candidate.toLowerCase() === name.toLowerCase());
  if (index >= 0) return index;
  const remedy = `Name one of ${layers.slice(0, 32).map(quoted).join(", ")}.`;
  throw new InputError(`the layout has no copper layer ${quoted(name)}`, remedy, { place: optionName(key) });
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

/** What lies from the top copper to the bottom copper. */
export function stackupOf(root: Node): Stackup {
  const layers = children(child(child(root, "setup"), "stackup"), "layer");
  const isCopper = (layer: Node): boolean => word(layer, "type") === "copper";
  const plies = layers
    .slice(layers.findIndex(isCopper), layers.findLastIndex(isCopper) + 1)
    .flatMap((layer) =>
      isCopper(layer)
        ? [{ isCopper: true, thickness: lengthIn(layer, "thickness") }]
        : sublayers(layer).map((sublayer) => ({ ...sublayer, isCopper: false })),
    );
  return { plies, thickness: lengthIn(child(root, "general"), "thickness") || undefined };
}
