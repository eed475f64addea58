"""What the operations return. Each field has the name and the meaning of its key in the JSON."""
from dataclasses import dataclass
from typing import Optional

from .decoding import Record
from .parts import Part, Use


@dataclass(frozen=True)
class Result(Record):
    warnings: list[str]


# Searches.


@dataclass(frozen=True)
class Hit(Record):
    name: str
    score: float
    metadata: dict[str, str]
    size: list[float]
    cut_short: bool
    preferred: bool


@dataclass(frozen=True)
class FacePair(Record):
    query: int
    target: int
    weight: float
    differences: Optional[str]


@dataclass(frozen=True)
class Place(Record):
    score: float
    faces: list[int]


@dataclass(frozen=True)
class FeatureHit(Hit):
    faces: list[FacePair]
    adjacencies: int
    adjacencies_kept: int
    differences: list[str]
    mirrored: bool
    transform: Optional[list[float]]
    scale: Optional[float]
    places: list[Place]


@dataclass(frozen=True)
class ShapeHit(Hit):
    level: int
    left_out: list[str]
    body: Optional[str]


@dataclass(frozen=True)
class SubpartHit(Hit):
    subpart: int
    subtractive: bool
    features: list[str]
    faces: list[int]
    attached_to: list[int]
    transform: Optional[list[float]]


@dataclass(frozen=True)
class FeaturePair(Record):
    kind: str
    query: Optional[int]
    target: Optional[int]
    weight: Optional[float]


@dataclass(frozen=True)
class MachiningHit(Hit):
    paired: list[FeaturePair]
    unpaired: list[FeaturePair]
    edges: int
    edges_matched: int


@dataclass(frozen=True)
class Bucket(Record):
    up_to: float
    parts: int


@dataclass(frozen=True)
class Search(Result):
    complete: bool
    cached: bool
    took_ms: float
    sequence: int
    searched: int
    outdated: Optional[int]
    histogram: list[Bucket]


@dataclass(frozen=True)
class FeatureSearch(Search):
    hits: list[FeatureHit]


@dataclass(frozen=True)
class ShapeSearch(Search):
    hits: list[ShapeHit]


@dataclass(frozen=True)
class SubpartSearch(Search):
    hits: list[SubpartHit]


@dataclass(frozen=True)
class MachiningSearch(Search):
    hits: list[MachiningHit]


# Looking at parts.


@dataclass(frozen=True)
class Inspection(Result):
    parts: list[Part]


@dataclass(frozen=True)
class ListedPart(Record):
    name: str
    file: str
    revision: int
    faces: int
    area: float
    volume: float
    size: list[float]
    metadata: dict[str, str]
    used_in: list[Use]
    warnings: list[str]
    preferred: bool
    geometry: str = "brep"  # or "mesh"


@dataclass(frozen=True)
class CountedValue(Record):
    value: str
    count: int
    where: Optional[str]  # the filter that picks its parts


@dataclass(frozen=True)
class Counts(Record):
    field: str
    values: list[CountedValue]
    missing: int  # the parts that lack the field
    more: bool  # there are more values than were asked for, and these are the lowest


@dataclass(frozen=True)
class Listing(Record):
    parts: list[ListedPart]
    total: int
    next: Optional[str]  # as `from_`, it gives the page after this one
    complete: bool
    approximate: bool  # no part has the words as they were typed, and these come close
    counts: list[Counts]
    warnings: list[str]


@dataclass(frozen=True)
class Revision(Record):
    revision: int
    name: str
    time: float  # in seconds since 1970
    user: Optional[str]
    bytes: int
    parts: int


@dataclass(frozen=True)
class UseInFile(Use):
    file: Optional[str]


@dataclass(frozen=True)
class Component(Record):
    name: str
    product: Optional[str]
    count: int
    size: list[float]


@dataclass(frozen=True)
class Uses(Result):
    file: str
    used_in: list[UseInFile]
    parts: list[Component]


@dataclass(frozen=True)
class FaceChange(Record):
    status: str
    a: Optional[int]
    b: Optional[int]
    weight: float
    differences: Optional[str]


@dataclass(frozen=True)
class Comparison(Result):
    relation: str
    a_in_b: float
    b_in_a: float
    process_differs: bool
    differences: list[str]
    faces: list[FaceChange]
    placement: list[float]


@dataclass(frozen=True)
class Copies(Record):
    """A group of identical parts, or a pair that is related in another way."""

    parts: list[ListedPart]
    process_differs: bool
    scale: Optional[float]
    count: int = 2  # of its parts, even where `members` leaves some out
    relation: str = "identical"
    score: float = 1


@dataclass(frozen=True)
class DuplicateTotals(Record):
    groups: int
    related: int
    surplus: int
    dismissed: int


@dataclass(frozen=True)
class FoundCopy(Record):
    part: ListedPart
    relation: str
    score: float
    scale: Optional[float]
    process_differs: bool
    dismissed: bool
    of: Optional[str]
    of_body: Optional[str]


@dataclass(frozen=True)
class FoundCopies(Result):
    copies: list[FoundCopy]
    total: int


@dataclass(frozen=True)
class Mark(Record):
    name: str
    status: str  # "updated" or "unchanged"
    preferred: bool


@dataclass(frozen=True)
class Marks(Result):
    parts: list[Mark]


@dataclass(frozen=True)
class Member(Record):
    name: str


@dataclass(frozen=True)
class Family(Record):
    typical: str
    count: int
    likeness: float
    families: list["Family"]
    parts: list[Member]
    id: Optional[str]


@dataclass(frozen=True)
class MappedFeature(Record):
    feature: str
    source: str
    target: Optional[str]
    similarity: float
    missing: list[str]
    left_over: list[str]
    attention: Optional[str]


@dataclass(frozen=True)
class Mapping(Result):
    to: str
    mappings: list[MappedFeature]
    unmapped: int


@dataclass(frozen=True)
class Alias(Record):
    system: str
    source: str
    target: str
    learnt: bool


# Changing the library.


@dataclass(frozen=True)
class Duplicate(Record):
    part: str
    same_as: str


@dataclass(frozen=True)
class Outcome(Record):
    """What became of one file. `status` is such as "added", "revised" or "unchanged"."""

    name: str
    status: str
    revision: Optional[int]
    parts: list[str]
    duplicates: list[Duplicate]
    warnings: list[str]


@dataclass(frozen=True)
class Outcomes(Result):
    files: list[Outcome]


@dataclass(frozen=True)
class Removal(Result):
    removed: list[str]


@dataclass(frozen=True)
class Move(Record):
    from_: str
    to: str


@dataclass(frozen=True)
class Moves(Result):
    moved: list[Move]


# Running it.


@dataclass(frozen=True)
class Shards(Record):
    total: int
    available: int
    replicated: int


@dataclass(frozen=True)
class Worker(Record):
    name: str
    state: str
    shards: int
    parts: int
    bytes: int


@dataclass(frozen=True)
class Jobs(Record):
    waiting: int
    running: int
    failed: int
    reindexing: bool


@dataclass(frozen=True)
class FailedJob(Record):
    code: str
    message: str
    subject: str


@dataclass(frozen=True)
class Status(Result):
    version: str
    sequence: int
    parts: int
    shards: Shards
    workers: list[Worker]
    jobs: Jobs
    failures: list[FailedJob]
    metadata_keys: list[str]


@dataclass(frozen=True)
class Collection(Result):
    blobs_removed: int


@dataclass(frozen=True)
class Caller(Result):
    """`folders` is None for one who has all."""

    user: Optional[str]
    role: str
    folders: Optional[list[str]]
    rights: list[str]
    operations: list[str]


@dataclass(frozen=True)
class AuditEvent(Record):
    time: float
    user: Optional[str]
    operation: Optional[str]
    subject: Optional[str]
    outcome: str
    to: Optional[str]
    detail: Optional[str]
    on_behalf_of: Optional[str]
    restored: bool
