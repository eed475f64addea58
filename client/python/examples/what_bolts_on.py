"""Lists the parts of the library that mate with each pattern of holes in a file.

    python what_bolts_on.py FILE

AKIN_URL and AKIN_TOKEN say where the library is.
"""
import os
import sys

import akin


def main(file: str) -> None:
    library = akin.Client(os.environ["AKIN_URL"], os.environ.get("AKIN_TOKEN"))
    upload = library.upload(file)
    (part,) = library.inspect(upload, whole=True).parts

    for number, pattern in enumerate(part.patterns, start=1):
        first = part.features[pattern.features[0] - 1]
        if first.kind != "hole":
            continue
        print(f"{len(pattern.features)} holes of diameter {first.dimensions['diameter']:g}:")
        found = library.search(
            "feature", upload, whole=True, pattern=number, mating=True, min_score=0.9
        )
        for hit in found.hits:
            print(f"  {hit.score:.2f}  {hit.name}  {'; '.join(hit.differences)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
