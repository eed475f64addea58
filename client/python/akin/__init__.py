"""A client for akin, the search engine for CAD parts.

    import akin

    library = akin.Client("http://127.0.0.1:7471")
    library.add(["bracket.step"], into="pumps")
    for hit in library.search("feature", "pumps/bracket.step", faces=[7, 8]).hits:
        print(hit.name, hit.score)

The types of the results are in `akin.results` and `akin.parts`.
"""
from . import parts, results
from .client import Client
from .errors import Denied, Error, Incomplete, Invalid, NotFound, Timeout, Unavailable
from .uploads import Upload

__all__ = [
    "Client",
    "Denied",
    "Error",
    "Incomplete",
    "Invalid",
    "NotFound",
    "Timeout",
    "Unavailable",
    "Upload",
    "parts",
    "results",
]
