// All of a view's state is in its address, so every search has a link:
//
//     #/search?part=pumps/plate.step&faces=7,8
//       view   state

export type State = Record<string, string | string[] | number | boolean | undefined>;

/** Draws into `root`, and stops all its work once `life` is aborted. */
export type View = (root: HTMLElement, address: Address, life: AbortSignal) => void;

/** An empty value takes its key away. */
function apply(changes: State, parameters: URLSearchParams): void {
  for (const [key, value] of Object.entries(changes)) {
    parameters.delete(key);
    for (const item of [value].flat())
      if (item !== undefined && item !== "" && item !== false) parameters.append(key, `${item}`);
  }
}

function hashOf(view: string, parameters: URLSearchParams): string {
  const query = parameters.toString();
  return query ? `#/${view}?${query}` : `#/${view}`;
}

export function link(view: string, state: State = {}): string {
  const parameters = new URLSearchParams();
  apply(state, parameters);
  return hashOf(view, parameters);
}

/** The address that one view was drawn for. Once the user has gone on, it changes nothing. */
export class Address {
  readonly view: string;
  private readonly parameters: URLSearchParams;
  private hash = location.hash;

  constructor() {
    const [, view = "", query = ""] = /^#\/([a-z-]*)\??(.*)$/.exec(this.hash) ?? [];
    this.view = view || "library";
    this.parameters = new URLSearchParams(query);
  }

  get(key: string): string | undefined {
    return this.parameters.get(key) ?? undefined;
  }

  all(key: string): string[] {
    return this.parameters.getAll(key);
  }

  has(key: string): boolean {
    return this.parameters.has(key);
  }

  /** Changes the address without drawing the view anew. */
  set(changes: State): void {
    if (this.change(changes)) history.replaceState(null, "", this.hash);
  }

  /** The same, as a step that Back undoes. */
  push(changes: State): void {
    if (this.change(changes)) history.pushState(null, "", this.hash);
  }

  /** Keeps something with this step of the browser's history, for when Back returns to it. */
  keep(note: unknown): void {
    if (this.isCurrent) history.replaceState(note, "");
  }

  get kept(): unknown {
    return history.state;
  }

  private get isCurrent(): boolean {
    return location.hash === this.hash;
  }

  // A field that loses the focus to a link reports its text when the next view has begun.
  private change(changes: State): boolean {
    if (!this.isCurrent) return false;
    apply(changes, this.parameters);
    this.hash = hashOf(this.view, this.parameters);
    return true;
  }
}
