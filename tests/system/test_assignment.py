import subprocess

import numpy as np
from harness import BUILD
from scipy.optimize import linear_sum_assignment


def test_the_assignment_agrees_with_scipy():
    random = np.random.default_rng(1)
    matrices = []
    for number in range(3000):
        weights = random.random(random.integers(1, 25, 2), dtype=np.float32)
        weights *= random.random(weights.shape) > number % 4 / 4
        matrices.append(weights.round(1) if number % 3 == 0 else weights)
    feed = b"".join(np.array(m.shape, np.uint32).tobytes() + m.tobytes() for m in matrices)
    lines = subprocess.check_output([BUILD / "unit/assign"], input=feed).splitlines()
    for weights, line in zip(matrices, lines, strict=True):
        pairs = [(row, int(column)) for row, column in enumerate(line.split()) if column != b"-1"]
        assert len({column for _, column in pairs}) == len(pairs)
        best = weights[linear_sum_assignment(weights, maximize=True)].sum(dtype=float)
        assert abs(sum(float(weights[pair]) for pair in pairs) - best) < 1e-9
