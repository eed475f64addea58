"""A folder of sample parts in a library, for the tests of what becomes of files once they are in.

The tests of one file share their libraries, so that each sample is analysed only once, and each
test works in a folder of its own name.
"""
import contextlib
import itertools
import shutil

from harness import BUILD, Akin, Cluster, await_workers

# Under a sanitizer each command takes long to start an embedded library. The stores have a test of
# their own there, and the tests that make their own libraries still use SQLite.
STORES = ["redis"] if BUILD.name == "asan" else ["sqlite", "redis"]
numbers = itertools.count(1)


@contextlib.contextmanager
def library_on(store, folder):
    """The command, on an embedded library or on a cluster."""
    if store == "sqlite":
        yield Akin("--library", folder / "library")
        return
    with Cluster(folder) as cluster:
        broker = cluster.broker(cluster.redis().url)
        cluster.worker(broker)
        await_workers(broker.akin, 1)
        yield broker.akin


class Shelf:
    """A folder on disk, and the folder of its name in the library. `shelf / "a.step"` is a name."""

    def __init__(self, akin, samples, parent):
        self.akin, self.samples = akin, samples
        self.name = f"shelf{next(numbers)}"
        self.path = parent / self.name
        self.path.mkdir(parents=True)

    def __truediv__(self, name):
        return f"{self.name}/{name}"

    def put(self, name, sample="plate.step"):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(self.samples / sample, self.path / name)
        return self.path / name

    def add(self, *flags, **options):
        return self.akin("add", self.path, *flags, **options)

    def put_with_history(self, name):
        """Checks in two revisions, of which the newer is the shaft, with metadata."""
        self.put(name, "plate.step")
        self.add()
        self.put(name, "shaft.step")
        into = (self / name).rpartition("/")[0]
        self.akin("add", self.path / name, "--into", into, "--set", "cost=12")

    def parts(self, *flags):
        """The revision and the metadata of each part, by its name in the folder."""
        return {
            part["name"].removeprefix(self / ""): (part["revision"], part["metadata"])
            for part in self.akin("list", self / "", *flags)["parts"]
        }

    def searched(self, *where):
        """The metadata of each part as the workers have it."""
        where = " and ".join([f"folder = {self.name}", *where])
        flags = ["--where", where, "--top", 1000]
        reply = self.akin("search", "shape", self.samples / "plate.step", *flags)
        assert reply["complete"]
        return {hit["name"].removeprefix(self / ""): hit["metadata"] for hit in reply["hits"]}

    def revisions(self, name):
        return [entry["revision"] for entry in self.akin("revisions", self / name)["revisions"]]
