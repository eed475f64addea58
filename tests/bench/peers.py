"""The same searches with NumPy, SciPy and FAISS."""
import faiss
import numpy as np
from scipy.optimize import linear_sum_assignment
from workload import AREA, ID, NEIGHBOURS, PERIMETER, TYPE

Columns = tuple[np.ndarray, np.ndarray]


def columns(record: dict, picked: list[int] | None = None) -> Columns:
    faces = [face for face in record["faces"] if not picked or face[ID] in picked]
    values = [[face[AREA], face[PERIMETER], len(face[NEIGHBOURS])] for face in faces]
    return np.array([face[TYPE] for face in faces]), np.maximum(np.array(values).T, 1e-12)


def assign_all(query: Columns, library: list[Columns]) -> np.ndarray:
    """The paper's weights and one assignment for each part, with no repair."""
    our_types, ours, scores = query[0][:, None], query[1][:, :, None], []
    for their_types, their_values in library:
        theirs = their_values[:, None, :]
        weights = (np.minimum(ours, theirs) / np.maximum(ours, theirs)).prod(0)
        weights *= our_types == their_types
        scores.append(weights[linear_sum_assignment(weights, maximize=True)].sum())
    return np.argsort(scores)


def d2_levels(record: dict) -> np.ndarray:
    """The histograms that the thesis's method compares, the whole part's first."""
    return np.array(
        [
            np.frombuffer(descriptor[0][:64], np.uint8)
            for _, _, bare, descriptor in record["history"]["levels"]
            if not bare
        ],
        np.float32,
    )


class FlatIndex:
    """A part is as near as its nearest level."""

    def __init__(self, levels: dict[str, np.ndarray]):
        faiss.omp_set_num_threads(1)
        self.owners = [name for name, vectors in levels.items() for _ in vectors]
        self.most_levels = max(map(len, levels.values()))
        self.index = faiss.IndexFlat(64, faiss.METRIC_L1)
        self.index.add(np.concatenate(list(levels.values())))

    def nearest(self, vector: np.ndarray) -> list[float]:
        """The scores of the best ten parts."""
        distances, places = self.index.search(vector[None], 10 * self.most_levels)
        best: dict[str, float] = {}
        for distance, place in zip(distances[0], places[0]):
            best.setdefault(self.owners[place], round(1 - float(distance) / 4000, 6))
        return list(best.values())[:10]
