// A group of controls is one stop of the Tab key, and the arrow keys move within it.

const STEPS: Record<string, number> = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };
const CHOSEN = "[aria-pressed=true], [aria-current]";

/** Call it again when the group has got other members. */
export function makeOneStop(group: Element, members = "button, a"): void {
  const all = [...group.querySelectorAll<HTMLElement>(members)];
  const stop =
    all.find((member) => member === document.activeElement) ??
    all.find((member) => member.matches(CHOSEN)) ??
    all[0];
  for (const member of all) member.tabIndex = member === stop ? 0 : -1;
}

/** `reached` hears of each member that a key has moved to. */
export function withArrows<Group extends Element>(
  group: Group,
  members = "button, a",
  reached?: (member: HTMLElement) => void,
): Group {
  makeOneStop(group, members);
  group.addEventListener("focusin", () => makeOneStop(group, members));
  group.addEventListener("keydown", (event) => {
    const { key, target, altKey } = event as KeyboardEvent;
    const all = [...group.querySelectorAll<HTMLElement>(members)];
    const place = all.indexOf(target as HTMLElement);
    const ends: Record<string, number> = { Home: 0, End: all.length - 1 };
    const next = all[ends[key] ?? place + (STEPS[key] ?? NaN)];
    if (place < 0 || !next || altKey) return;
    event.preventDefault();
    next.focus();
    reached?.(next);
  });
  return group;
}
