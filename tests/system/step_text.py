"""Changes STEP files as text, which keeps their entities' numbers."""

import re

import numpy as np
from scipy.spatial.transform import Rotation

TRIPLE = re.compile(r"(CARTESIAN_POINT|DIRECTION)\s*\(\s*'[^']*'\s*,\s*\(([^(),]+),([^(),]+),([^(),]+)\)")


def turned(text, seed):
    """The same solid in a random pose."""
    rotation = Rotation.random(random_state=seed).as_matrix()
    shift = np.random.default_rng(seed).uniform(-50, 50, 3)

    def move(found):
        moved = rotation @ [float(number) for number in found.groups()[1:]]
        moved += shift if found[1] == "CARTESIAN_POINT" else 0
        return f"{found[1]}('',({moved[0]:.14E},{moved[1]:.14E},{moved[2]:.14E})"

    return TRIPLE.sub(move, text.replace("\n", "").replace("\r", ""))
