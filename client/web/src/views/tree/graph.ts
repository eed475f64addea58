// The feature tree, left to right: a feature stands one column past the furthest that it is built on.
import type { DesignNode, History } from "../../api/types";
import { withArrows } from "../../ui/arrows";
import { svg } from "../../ui/dom";

const [WIDTH, HEIGHT, COLUMN, ROW, MOST_LETTERS] = [118, 26, 150, 34, 16];

// A wide tree shrinks to fit, but not so far that it can't be read. Beyond that it scrolls.
const LEAST_SCALE = 0.8;

function layOut({ nodes, edges }: History): Map<number, { x: number; y: number }> {
  const columns = new Map(nodes.map((node) => [node.id, 0]));
  for (let moved = true; moved;) {
    moved = false;
    for (const { from, to } of edges)
      if (columns.get(to)! <= columns.get(from)!) {
        columns.set(to, columns.get(from)! + 1);
        moved = true;
      }
  }
  // Each goes as near to its parent's row as there is room.
  const places = new Map<number, { x: number; y: number }>();
  const parents = new Map(
    edges
      .filter(({ from, to }) => columns.get(to) === columns.get(from)! + 1)
      .map(({ from, to }) => [to, from]),
  );
  const wanted = (id: number) => places.get(parents.get(id) ?? 0)?.y ?? 0;
  for (let column = 0; places.size < nodes.length; column++) {
    let y = -ROW;
    for (const { id } of nodes
      .filter((node) => columns.get(node.id) === column)
      .sort((a, b) => wanted(a.id) - wanted(b.id))) {
      y = Math.max(y + ROW, wanted(id));
      places.set(id, { x: column * COLUMN, y });
    }
  }
  return places;
}

export function drawGraph(
  history: History,
  marked: number[],
  dropped: number[],
  chosen: (node: DesignNode) => void,
): SVGElement {
  const places = layOut(history);
  const lines = history.edges.map(({ from, to }) => {
    const [start, end] = [places.get(from)!, places.get(to)!];
    const [x, bend] = [start.x + WIDTH, (COLUMN - WIDTH) / 1.5];
    return svg("path", {
      d: `M${x} ${start.y + HEIGHT / 2}C${x + bend} ${start.y + HEIGHT / 2} ${end.x - bend} ${end.y + HEIGHT / 2} ${end.x} ${end.y + HEIGHT / 2}`,
    });
  });
  const boxes = history.nodes.map((node) => {
    const { x, y } = places.get(node.id)!;
    const state = marked.includes(node.id) ? "marked" : dropped.includes(node.id) ? "dropped" : "";
    const text =
      node.name.length > MOST_LETTERS ? `${node.name.slice(0, MOST_LETTERS - 1)}…` : node.name;
    const box = svg(
      "g",
      {
        class: `node ${state}`,
        transform: `translate(${x} ${y})`,
        role: "button",
        "aria-label": node.name,
      },
      svg("title", {}, `${node.name} (${node.type})`),
      svg("rect", { width: WIDTH, height: HEIGHT, rx: 6 }),
      svg("text", { x: 8, y: 17 }, text),
    );
    box.addEventListener("focus", () => chosen(node));
    return box;
  });
  const all = [...places.values()];
  const [width, height] = [
    Math.max(...all.map(({ x }) => x)) + WIDTH + 4,
    Math.max(...all.map(({ y }) => y)) + HEIGHT + 4,
  ];
  const graph = svg(
    "svg",
    {
      width,
      height,
      viewBox: `-2 -2 ${width} ${height}`,
      role: "group",
      "aria-label": "Feature tree",
    },
    ...lines,
    ...boxes,
  );
  graph.style.minWidth = `${LEAST_SCALE * width}px`;
  return withArrows(graph, ".node");
}
