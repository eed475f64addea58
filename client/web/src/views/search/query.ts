// The search that an address stands for.
import type { Address } from "../../address";
import type { Subject } from "../../api/parts";
import type { Words } from "../../api/requests";
import type { Kind } from "../../api/types";

export const KINDS: Record<Kind, string> = {
  shape: "Shape",
  feature: "Feature",
  subpart: "Sub-part",
  machining: "Machining",
};

export class Query {
  constructor(
    readonly subject: Subject,
    readonly address: Address,
  ) {}

  /** A part that was only opened is searched by its shape. */
  get kind(): Kind {
    const kind = this.address.get("kind") ?? "";
    if (Object.hasOwn(KINDS, kind)) return kind as Kind;
    return this.address.get("faces") ? "feature" : "shape";
  }

  get takesFaces(): boolean {
    return this.kind === "feature" || this.kind === "subpart";
  }

  get faces(): number[] {
    const listed = this.takesFaces ? this.address.get("faces") : undefined;
    return listed ? listed.split(",").map(Number) : [];
  }

  get isMating(): boolean {
    return this.kind === "feature" && this.address.has("mating");
  }

  /** A feature search has nothing to go by until faces are picked. */
  get isWaiting(): boolean {
    return this.kind === "feature" && this.faces.length === 0 && !this.isMating;
  }

  /** The other kinds go by size unless they are told not to. */
  get takesSameSize(): boolean {
    return (this.kind === "shape" || this.kind === "subpart") && !this.address.has("method");
  }

  /** The address keeps options that this kind of search refuses, for when the user goes back. */
  get words(): Words {
    const { address, kind, isMating } = this;
    const isAnySize = address.has("any-size") && !isMating;
    return {
      ...this.subject,
      kind,
      whole: true,
      faces: this.faces.join(",") || undefined,
      where: address.get("where"),
      method: isMating ? undefined : address.get("method"),
      weights: kind === "feature" ? address.get("weights") : undefined,
      mating: isMating,
      "every-place": kind === "feature",
      "any-size": isAnySize,
      "same-size": address.has("same-size") && this.takesSameSize && !isAnySize,
    };
  }
}
