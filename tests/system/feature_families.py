"""Ranks the families of parts that tests/samples/feature_families.cpp models."""
import math
from dataclasses import dataclass


@dataclass
class Family:
    name: str
    true: dict[str, float]  # the score of each true match
    misses: dict[str, float]  # and of each near miss

    @property
    def is_right(self):
        return min(self.true.values()) > max(self.misses.values())


def feature_faces(part):
    """All faces of a query but the six of its plate, which are level or far from the middle."""

    def is_of_the_plate(face):
        x, y, z = face["centre"]
        if face["type"] != "plane":
            return False
        is_top = abs(z) < 1e-6
        return is_top or z < -11.99 or math.hypot(x, y) > 44

    return [face["id"] for face in part["faces"] if not is_of_the_plate(face)]


def queries_for(akin, folder):
    """One for each family in a folder that has been added. It is filtered to that family."""
    return [
        {
            "part": (name := f"{folder.name}/{family.name}/query.step"),
            "faces": feature_faces(akin.part(name)),
            "where": f'name ~ "{folder.name}/{family.name}/"',
        }
        for family in sorted(folder.iterdir())
    ]


def rank(akin, folder, queries, *flags):
    """A part that is no hit scores 0."""
    families = []
    for family, hits in zip(sorted(folder.iterdir()), akin.hits(queries, "--top", 20, *flags)):
        found = {hit["name"].rsplit("/", 1)[1]: hit["score"] for hit in hits}
        true, misses = (
            {path.stem: found.get(path.name, 0) for path in family.glob(pattern)}
            for pattern in ("true_*", "miss_*")
        )
        families.append(Family(family.name, true, misses))
    return families
