// The server's phrases and messages, reworded for the page. The server writes for the command, in
// millimetres and with faces' numbers and flags, none of which the page's user sees.
import { area, capitalised, count, length, lengthUnit } from "./numbers";

const RELATIONS: Record<string, string> = {
  identical: "Identical",
  mirrored: "Mirror image",
  exported: "Same part, and one is a mesh",
  scaled: "Scaled copy",
  scaled_mirrored: "Scaled mirror image",
  near: "Near copy",
  different: "Different",
};

export function relationName(relation: string): string {
  return RELATIONS[relation] ?? relation;
}

// A number that is no angle, no count as in "2 × hole", and no grade as in "H7".
const LENGTH = /(?<![\d.]|[A-QS-Za-z])\d+(?:\.\d+)?(?:e[-+]\d+)?(?![\d.]*(?:°| ×))/g;

function inChosenUnit(phrase: string): string {
  if (lengthUnit() === "mm" || phrase.startsWith("Ra ")) return phrase;
  const write = phrase.startsWith("area ") ? area : length;
  return phrase.replace(LENGTH, (number) => write(Number(number)));
}

/** One difference, such as "Ø3.4 against Ø3.2". */
export function difference(phrase: string): string {
  const [, listed, counted] = /^no match for (?:faces? (.*)|(\d+) faces)$/.exec(phrase) ?? [];
  if (listed || counted)
    return `${count(listed?.split(",").length ?? Number(counted), "face")} missing`;
  return inChosenUnit(phrase)
    .replace(/^through (?=\d)/, "thickness ")
    .replace(/^host /, "surrounding face ");
}

/** Several differences of one face, with commas between them. */
export function differences(phrases: string): string[] {
  return phrases.split(", ").map(difference);
}

/** Such as "3 holes, fillet" of the steps "hole 1", "hole 2", "hole 5" and "fillet 1". */
export function tally(names: string[]): string {
  const amounts = new Map<string, number>();
  for (const name of names) {
    const noun = name.replace(/[\s_]*\d+$/, "").toLowerCase();
    amounts.set(noun, (amounts.get(noun) ?? 0) + 1);
  }
  return [...amounts].map(([noun, amount]) => count(amount, noun)).join(", ");
}

const FLAGS: Record<string, string> = {
  where: "the filter",
  faces: "the pick",
  mating: "a search for what mates",
  "any-size": "“Any size”",
  "same-size": "“Same size”",
  units: "another unit",
  into: "the folder",
  set: "a property",
  sort: "the order",
};

/** Names controls in place of flags, and leaves out a last clause of advice on the command. */
export function message(text: string): string {
  const reworded = text
    .replace(/; [^;]*(`akin |(?<= )--[a-z])[^;]*$/, "")
    .replace(/(?<=^|\s)--([a-z-]+)/g, (flag, name: string) => FLAGS[name] ?? flag);
  return text.startsWith("--") ? capitalised(reworded) : reworded;
}

export function messageOf(failure: unknown): string {
  return message(failure instanceof Error ? failure.message : String(failure));
}
