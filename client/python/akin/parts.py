"""What `inspect` tells of a part. Lengths are in millimetres, and angles in degrees."""
from dataclasses import dataclass
from typing import Optional

from .decoding import Record


@dataclass(frozen=True)
class Tolerance(Record):
    kind: str
    value: float


@dataclass(frozen=True)
class Neighbour(Record):
    face: int
    convexity: str
    curve: str
    length: float
    angle: Optional[float]


@dataclass(frozen=True)
class Face(Record):
    id: int
    members: list[int]  # the numbers of the pieces that the file has it in
    step_ids: list[int]
    type: str
    convexity: str
    area: float
    perimeter: float
    centre: list[float]
    normal: Optional[list[float]]
    axis: Optional[list[float]]
    radius: Optional[float]
    neighbours: list[Neighbour]
    roughness: Optional[float]
    fit: Optional[str]
    tolerances: list[Tolerance]


@dataclass(frozen=True)
class Feature(Record):
    id: int
    kind: str
    through: bool
    profile: Optional[str]
    faces: list[int]
    dimensions: dict[str, float]
    direction: list[float]
    centre: list[float]
    meets: list[int]


@dataclass(frozen=True)
class Pattern(Record):
    """A search names one by its place in the part's list, from 1."""

    layout: str
    features: list[int]
    pitch: Optional[float]
    diameter: Optional[float]


@dataclass(frozen=True)
class Node(Record):
    """A step of the design."""

    id: int
    name: str
    type: str
    sign: Optional[str]
    feature: Optional[int]
    faces: list[int]


@dataclass(frozen=True)
class Dependency(Record):
    from_: int
    to: int


@dataclass(frozen=True)
class Level(Record):
    level: int
    left_out: list[int]
    bare: bool


@dataclass(frozen=True)
class Subpart(Record):
    id: int
    root: int
    subtractive: bool
    nodes: list[int]
    faces: list[int]
    attached_to: list[int]


@dataclass(frozen=True)
class History(Record):
    source: str
    nodes: list[Node]
    edges: list[Dependency]
    levels: list[Level]
    subparts: list[Subpart]


@dataclass(frozen=True)
class Use(Record):
    assembly: str
    count: int


@dataclass(frozen=True)
class Part(Record):
    name: str
    product: Optional[str]
    metadata: dict[str, str]
    preferred: bool
    area: float
    volume: float
    size: list[float]
    lost_faces: int
    warnings: list[str]
    used_in: list[Use]
    tolerances: list[Tolerance]
    faces: list[Face]
    features: list[Feature]
    patterns: list[Pattern]
    history: History
    geometry: str = "brep"  # or "mesh"
