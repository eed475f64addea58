"""A hook for a data management system: checks a file in, with its metadata, once it is released.

    python release_hook.py FILE FOLDER [KEY=VALUE...]

AKIN_URL and AKIN_TOKEN say where the library is. The exit status is 0 if the file is in, 75 if the
system should run the hook again later, and 1 if that would not help.
"""
import os
import sys

import akin

TRY_AGAIN = 75


def main(file: str, folder: str, *pairs: str) -> int:
    metadata = {key: value for key, _, value in (pair.partition("=") for pair in pairs)}
    try:
        library = akin.Client(os.environ["AKIN_URL"], os.environ.get("AKIN_TOKEN"))
        outcomes = library.add(file, into=folder, set=metadata)
    except akin.Error as error:
        print(f"akin ({error.code}): {error}", file=sys.stderr)
        # To check the same file in twice does no harm.
        return TRY_AGAIN if error.code in ("unavailable", "busy", "timeout") else 1

    for outcome in outcomes.files:
        print(f"{outcome.name}: {outcome.status}, revision {outcome.revision}")
        for duplicate in outcome.duplicates:
            print(f"  {duplicate.part} is the same as {duplicate.same_as}")
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
