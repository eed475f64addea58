"""What the client raises. Each exception carries one of akin's error codes."""
from typing import Any


class Error(Exception):
    """`code` is such as "not_found", and `subject` is the file, part or server at fault."""

    def __init__(self, code: str, message: str, subject: str = "") -> None:
        super().__init__(code, message, subject)
        self.code = code
        self.message = message
        self.subject = subject

    def __str__(self) -> str:
        return self.message


class NotFound(Error):
    """The library has no such part, face or feature."""


class Invalid(Error):
    """The request makes no sense, or a file was refused. To ask again would not help."""


class Denied(Error):
    """The token is missing or wrong, or its role does not allow this."""


class Unavailable(Error):
    """The server can't be reached, or can't work just now. It may help to ask again."""


class Timeout(Unavailable):
    """No answer came in time. A change to the library may still have been made."""


class Incomplete(Error):
    """The server did only a part of the work: some shards did not answer, or some files failed.

    `result` is what the call would have returned for that part, and `errors` says what is missing.
    The code is that of the first of them.
    """

    def __init__(self, result: Any, errors: list[Error]) -> None:
        first = errors[0]
        more = f" (and {len(errors) - 1} more)" if len(errors) > 1 else ""
        super().__init__(first.code, first.message + more, first.subject)
        self.result = result
        self.errors = errors

    def __reduce__(self) -> tuple[Any, ...]:
        return Incomplete, (self.result, self.errors)


_CLASSES: dict[str, type[Error]] = {
    "not_found": NotFound,
    "usage": Invalid,
    "invalid": Invalid,
    "unsupported": Invalid,
    "limit": Invalid,
    "conflict": Invalid,
    "denied": Denied,
    "busy": Unavailable,
    "unavailable": Unavailable,
    "timeout": Timeout,
}


def error_from_json(failure: dict[str, Any]) -> Error:
    code = failure.get("code", "internal")
    kind = _CLASSES.get(code, Error)
    return kind(code, failure.get("message", ""), failure.get("subject") or "")
