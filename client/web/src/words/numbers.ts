// Numbers, lengths and dates as the page writes them. Lengths come as millimetres.

export type Unit = "mm" | "in";

const UNIT = "akin-unit";
const MILLIMETRES_PER_INCH = 25.4;

let unit: Unit = localStorage.getItem(UNIT) === "in" ? "in" : "mm";

export function lengthUnit(): Unit {
  return unit;
}

/** The browser remembers the choice. */
export function chooseLengthUnit(chosen: Unit): void {
  unit = chosen;
  localStorage.setItem(UNIT, chosen);
}

export function millimetresPerUnit(): number {
  return unit === "in" ? MILLIMETRES_PER_INCH : 1;
}

/** With four figures, or all that stand before the point. */
export function figure(value: number): string {
  if (Math.abs(value) >= 10_000) return Math.round(value).toLocaleString("en");
  return `${Number(value.toPrecision(4))}`;
}

/** As on a drawing: bare in millimetres, and marked in inches. */
export function length(millimetres: number): string {
  if (unit === "mm") return figure(millimetres);
  const inches = millimetres / MILLIMETRES_PER_INCH;
  return `${Number(inches.toFixed(inches < 0.1 ? 4 : 3))}″`;
}

export function lengthWithUnit(millimetres: number): string {
  return unit === "mm" ? `${length(millimetres)} mm` : length(millimetres);
}

export function size(sides: number[]): string {
  const numbers = sides.map((side) => length(side).replace("″", ""));
  return `${numbers.join(" × ")} ${unit}`;
}

export function area(squareMillimetres: number): string {
  return `${figure(squareMillimetres / millimetresPerUnit() ** 2)} ${unit}²`;
}

export function volume(cubicMillimetres: number): string {
  if (unit === "in") return `${figure(cubicMillimetres / MILLIMETRES_PER_INCH ** 3)} in³`;
  return cubicMillimetres < 1000
    ? `${figure(cubicMillimetres)} mm³`
    : `${figure(cubicMillimetres / 1000)} cm³`;
}

/** Only a score of 1 is shown as 1, since that says that nothing differs. */
export function score(value: number): string {
  return (value < 1 ? Math.min(value, 0.99) : value).toFixed(2);
}

/** Rounded down, so that only the whole is 100%. */
export function percent(share: number): string {
  return `${Math.floor(100 * share)}%`;
}

export function whole(amount: number): string {
  return amount.toLocaleString("en");
}

export function plural(noun: string): string {
  if (/(s|x|ch)$/.test(noun)) return `${noun}es`;
  return /[^aeiou]y$/.test(noun) ? `${noun.slice(0, -1)}ies` : `${noun}s`;
}

export function count(amount: number, noun: string): string {
  return `${whole(amount)} ${amount === 1 ? noun : plural(noun)}`;
}

export function dateAndTime(seconds: number): string {
  return new Date(1000 * seconds).toLocaleString(undefined, {
    dateStyle: "medium",
    timeStyle: "short",
  });
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
