// The library's workers, shards and jobs, and the files that it has refused.
import type { View } from "../address";
import { call } from "../api/requests";
import type { Status } from "../api/types";
import { fill, h, table } from "../ui/dom";
import { notice, Slot } from "../ui/messages";
import { message } from "../words/phrases";

const REFRESH_MS = 2000;

function figure(value: number | string, caption: string): HTMLElement {
  return h(
    "div",
    { class: "figure" },
    h("strong", {}, value.toLocaleString("en")),
    h("small", {}, caption),
  );
}

export const status: View = (root, _address, life) => {
  const slot = new Slot(h("div", { class: "steady stack" }), life);
  const load = async () => {
    await slot.load(async (signal) => {
      const { parts, shards, jobs, workers, failures, warnings } = await call<Status>(
        "status",
        {},
        signal,
      );
      const rows = workers.map((worker) => [
        worker.name,
        worker.state,
        `${worker.shards}`,
        // A user who has only some folders is not told what a worker holds.
        worker.bytes ? worker.parts.toLocaleString("en") : "–",
        worker.bytes ? `${(worker.bytes / 2 ** 20).toFixed(1)} MiB` : "–",
        `${worker.threads}`,
      ]);
      return [
        shards.available < shards.total &&
          notice(
            "warning",
            `${shards.total - shards.available} shards have no worker, so searches are incomplete.`,
          ),
        ...warnings.map((warning) => notice("warning", warning)),
        h(
          "div",
          { class: "figures" },
          figure(parts, "parts"),
          figure(`${shards.available} / ${shards.total}`, "shards available"),
          figure(shards.replicated, "shards replicated"),
          figure(jobs.waiting, "jobs waiting"),
          figure(jobs.running, "jobs running"),
          figure(jobs.failed, "jobs failed"),
        ),
        h("h2", {}, "Workers"),
        rows.length
          ? table(["Name", "State", "Shards", "Parts", "Memory", "Threads"], rows)
          : h("p", { class: "quiet" }, "None is running."),
        failures.length > 0 && h("h2", {}, "Refused files"),
        ...failures.map((failure) => h("p", { class: "notice error" }, message(failure.message))),
      ];
    });
    if (!life.aborted) setTimeout(load, REFRESH_MS);
  };
  fill(root, h("div", { class: "page stack status" }, h("h1", {}, "Status"), slot.element));
  void load();
};
