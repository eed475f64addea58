"""What the benchmarks share."""
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
import harness  # noqa: E402


def inspect_parts(akin: harness.Akin, names: list[str]) -> list[dict]:
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda name: akin("inspect", name)["parts"][0], names))


def make_queries(parts: list[dict], count: int, size: int) -> list[dict]:
    chance = random.Random(1)
    large = [part for part in parts if len(part["faces"]) >= size]
    return [{"part": part["name"], "faces": harness.pick_patch(part, chance, size)}
            for part in chance.choices(large, k=count)]
