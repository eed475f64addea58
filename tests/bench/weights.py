"""Shape search with other weights, worked out from the records: how much was fitted to a set?"""
import itertools
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

# These repeat common/shape: the bins in each block of triangle_bins.c and of graph_bins.c, and the
# numbers of likeness.h and likeness.c.
TRIANGLE_BLOCKS, GRAPH_BLOCKS = [35, 30, 30, 30, 36, 8, 3, 11, 3, 3, 3], [32] * 6
TRIANGLE_STEPS, GRAPH_STEPS = 4000, 1600
TRIANGLES, GRAPH, SIZE, MOST_TIMES, GUESSED_TIMES = 0.46, 0.36, 0.007, 6.5, 2
SIMPLIFIED, SIZE_OF_SIMPLIFIED = 0.96, 0.15

# The blocks are the triangles', the graph's and last the size. Factors of 1 give akin's scores.
OF_TRIANGLES, OF_GRAPH = slice(len(TRIANGLE_BLOCKS)), slice(len(TRIANGLE_BLOCKS), -1)
AS_BUILT = np.ones(len(TRIANGLE_BLOCKS) + len(GRAPH_BLOCKS) + 1, np.float32)

# The places in a packed level and descriptor.
DESCRIPTOR, SIZE_AT, TRIANGLES_AT, GRAPH_AT = 3, 1, 2, 3


def descriptors_of(record: dict) -> list[tuple[list, float]]:
    """Those that a shape search compares, each with the factor on its score."""
    levels = [level[DESCRIPTOR] for level in record["history"]["levels"]]
    bodies = [body["shape"] for body in record.get("bodies", []) if "shape" in body]
    return [(each, 1) for each in levels[:1] + bodies] + [(each, SIMPLIFIED) for each in levels[1:]]


def block_distances(ours: list[list], theirs: list[list]) -> np.ndarray:
    """By block, query and descriptor."""
    distances = []
    for at, blocks, steps in (
        (TRIANGLES_AT, TRIANGLE_BLOCKS, TRIANGLE_STEPS),
        (GRAPH_AT, GRAPH_BLOCKS, GRAPH_STEPS),
    ):
        a, b = (np.array([list(each[at]) for each in side]) for side in (ours, theirs))
        for start, end in itertools.pairwise(np.cumsum([0, *blocks])):
            distances.append(cdist(a[:, start:end], b[:, start:end], "cityblock") / steps)
    a, b = (np.array([each[SIZE_AT] for each in side]) for side in (ours, theirs))
    distances.append(1 - np.minimum.outer(a, b) / np.maximum.outer(a, b))
    return np.array(distances, np.float32)


@dataclass
class Labelled:
    """A set of files, each of which is a query for the others."""

    classes: np.ndarray  # a number for each file
    distances: np.ndarray  # as block_distances gives them
    level_factors: np.ndarray  # for each descriptor
    owners: np.ndarray  # the file of each descriptor, ascending
    by_class: bool  # the mean goes over the classes, and not over the queries

    @staticmethod
    def of(
        queries: list[dict], parts: list[list[dict]], classes: list[str], by_class: bool
    ) -> "Labelled":
        """Each file has the record that it is as a query, and those of its parts."""
        held = [
            (descriptor, factor, file)
            for file, records in enumerate(parts)
            for record in records
            for descriptor, factor in descriptors_of(record)
        ]
        descriptors, factors, owners = zip(*held)
        return Labelled(
            np.unique(classes, return_inverse=True)[1],
            block_distances([descriptors_of(query)[0][0] for query in queries], descriptors),
            np.array(factors, np.float32),
            np.array(owners),
            by_class,
        )

    def half(self, which: int) -> "Labelled":
        """The files of every other class."""
        files = self.classes % 2 == which
        held = files[self.owners]
        return Labelled(
            self.classes[files] // 2,
            np.ascontiguousarray(self.distances[:, files][:, :, held]),
            self.level_factors[held],
            self.owners[held],
            self.by_class,
        )

    def scores(self, factors: np.ndarray, as_meshes: bool) -> np.ndarray:
        """By query and file."""
        triangles = np.tensordot(factors[OF_TRIANGLES], self.distances[OF_TRIANGLES], 1)
        graph = np.tensordot(factors[OF_GRAPH], self.distances[OF_GRAPH], 1)
        graph = (
            GUESSED_TIMES * triangles if as_meshes else np.minimum(graph, MOST_TIMES * triangles)
        )
        loss = TRIANGLES * triangles + GRAPH * graph
        size_weights = np.where(self.level_factors < 1, SIZE_OF_SIMPLIFIED, SIZE * factors[-1])
        scores = (
            1 - loss - size_weights.astype(np.float32) * self.distances[-1]
        ) * self.level_factors
        return np.maximum.reduceat(scores, np.unique(self.owners, return_index=True)[1], 1)

    def precisions(self, factors: np.ndarray, as_meshes: bool = False) -> np.ndarray:
        """Each query's average precision."""
        scores = self.scores(factors, as_meshes)
        np.fill_diagonal(scores, -np.inf)
        ranked = self.classes[np.argsort(-scores, 1)[:, :-1]]
        queries, ranks = np.nonzero(ranked == self.classes[:, None])
        counts = np.bincount(queries)
        found = np.arange(len(queries)) - (np.cumsum(counts) - counts)[queries] + 1
        return np.bincount(queries, found / (ranks + 1)) / counts

    def mean(self, precisions: np.ndarray) -> float:
        if not self.by_class:
            return float(precisions.mean())
        return float((np.bincount(self.classes, precisions) / np.bincount(self.classes)).mean())


def choose_factors(sets: list[Labelled]) -> np.ndarray:
    """Starts with all blocks counting alike, so that nothing of akin's own weights is left. Then it
    scales one at a time, for as long as that raises the mean average precision."""

    def quality(factors: np.ndarray) -> float:
        return float(np.mean([each.mean(each.precisions(factors)) for each in sets]))

    means = np.mean([each.distances.mean((1, 2)) for each in sets], 0)
    factors = AS_BUILT.copy()
    for blocks in OF_TRIANGLES, OF_GRAPH:
        factors[blocks] = means[blocks].mean() / means[blocks]

    best = quality(factors)
    for step, block in itertools.product((2, 1.4), range(len(factors))):
        for scale in step, 1 / step:
            tried = factors.copy()
            tried[block] *= scale
            while (reached := quality(tried)) > best + 2e-4:
                factors, best = tried.copy(), reached
                tried[block] *= scale
    return factors


def kept_aside(sets: list[Labelled]) -> list[float]:
    """Each set's figure, where each query has the weights that the other half of the classes chose.
    It still searches the whole set."""
    chosen = [choose_factors([each.half(which) for each in sets]) for which in (0, 1)]
    return [
        each.mean(
            np.where(each.classes % 2 == 0, each.precisions(chosen[1]), each.precisions(chosen[0]))
        )
        for each in sets
    ]
