"""Turns the server's JSON into dataclasses, by their type annotations."""
import dataclasses
import functools
import typing
from collections.abc import Callable
from typing import Any, TypeVar, Union

from .errors import Error


@dataclasses.dataclass(frozen=True)
class Record:
    """The base of all results. `json` is the whole object, with the keys of a newer server too."""

    json: dict[str, Any] = dataclasses.field(repr=False, compare=False)


R = TypeVar("R", bound=Record)


_annotations_of: Callable[[type], dict[str, Any]] = functools.cache(typing.get_type_hints)


def _decode_value(annotation: Any, value: Any) -> Any:
    if value is None:
        return None
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Union:  # only ever Optional
        return _decode_value(arguments[0], value)
    if origin is list:
        return [_decode_value(arguments[0], item) for item in value]
    if origin is None and issubclass(annotation, Record):
        return decode(annotation, value)
    return value


def _value_of_missing(kind: type, field: "dataclasses.Field[Any]") -> Any:
    """The server leaves out what is empty or false."""
    annotation = _annotations_of(kind)[field.name]
    if field.default is not dataclasses.MISSING:
        return field.default
    if typing.get_origin(annotation) is list:
        return []
    if typing.get_origin(annotation) is dict:
        return {}
    if type(None) in typing.get_args(annotation):
        return None
    if annotation is bool:
        return False
    raise Error("invalid", f"the server's answer lacks '{field.name}'; is that an akin server?")


def decode(kind: type[R], json: dict[str, Any]) -> R:
    """A field that ends in an underscore has the key without it, which is a word of Python's."""
    values: dict[str, Any] = {"json": json}
    for field in dataclasses.fields(kind)[1:]:
        key = field.name.rstrip("_")
        if key in json:
            values[field.name] = _decode_value(_annotations_of(kind)[field.name], json[key])
        else:
            values[field.name] = _value_of_missing(kind, field)
    return kind(**values)
