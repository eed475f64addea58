"""HTTP requests to an akin server. Each has a connection of its own, so threads can share this."""
import contextlib
import http.client
import json
import re
import socket
import ssl
import urllib.parse
from collections.abc import Iterator, Mapping
from typing import Any, BinaryIO, Optional, Union

from .errors import Denied, Error, Invalid, Timeout, Unavailable, error_from_json

# Files are sent and received in pieces of this many bytes, so none is ever in memory whole.
CHUNK = 1 << 16

JSON_BODY = {"Content-Type": "application/json"}

Json = dict[str, Any]


class Transport:
    """It follows no redirect and uses no proxy, so the token goes to the given server alone."""

    def __init__(
        self, url: str, token: Optional[str], timeout: float, tls: Optional[ssl.SSLContext]
    ) -> None:
        try:
            address = urllib.parse.urlsplit(url)
            self._host, self._port = address.hostname or "", address.port
        except ValueError as cause:
            raise Invalid("usage", f"'{url}' is no address: {cause}", url) from None
        if address.scheme not in ("http", "https") or not re.fullmatch(r"\S+", self._host):
            raise Invalid("usage", f"'{url}' is no address such as http://127.0.0.1:7471", url)
        if token and not re.fullmatch(r"[!-~]+", token):
            raise Denied("denied", "a token has no spaces, line ends or accents", "token")
        self._url = url
        self._is_secure = address.scheme == "https"
        self._prefix = urllib.parse.quote(address.path.rstrip("/"), safe="/%") + "/api/v1/"
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._timeout = timeout
        self._tls = tls

    def call(self, operation: str, words: Mapping[str, object], each_failure: bool = False) -> Json:
        """Gives the result, which may still list `errors`.

        Where all of several items have failed, it raises the first failure. With `each_failure` it
        gives the result that lists them.
        """
        with self._post(operation, _encode(words), JSON_BODY) as reply:
            result = self._read_json(reply)
        if not (each_failure and result.get("errors")):
            self._raise_failure(reply, result)
        return result

    def download(self, operation: str, words: Mapping[str, object], target: BinaryIO) -> None:
        with self._post(operation, _encode(words), JSON_BODY) as reply:
            # A result that failed, or is only partly done, comes as JSON in place of the file.
            if not reply.getheader("Content-Disposition"):
                result = self._read_json(reply)
                self._raise_failure(reply, result)
                raise error_from_json((result.get("errors") or [{"message": "no file came"}])[0])
            while chunk := self._read_chunk(reply):
                target.write(chunk)

    def upload(self, name: str, source: BinaryIO, size: int) -> Json:
        route = "uploads?name=" + urllib.parse.quote(name, errors="surrogateescape")
        headers = {"Content-Type": "application/octet-stream", "Content-Length": str(size)}
        with self._post(route, source, headers) as reply:
            result = self._read_json(reply)
        self._raise_failure(reply, result)
        return result

    def _connection(self) -> http.client.HTTPConnection:
        if self._is_secure:
            return http.client.HTTPSConnection(
                self._host, self._port, timeout=self._timeout, context=self._tls, blocksize=CHUNK
            )
        return http.client.HTTPConnection(self._host, self._port, self._timeout, blocksize=CHUNK)

    @contextlib.contextmanager
    def _network(self) -> Iterator[None]:
        """Turns the network's failures into akin's."""
        try:
            yield
        except socket.timeout:
            message = f"{self._url} did not answer within {self._timeout:g} seconds"
            raise Timeout("timeout", message, self._url) from None
        except (OSError, UnicodeError, http.client.HTTPException) as cause:
            message = f"can't reach akin at {self._url}: {cause}"
            raise Unavailable("unavailable", message, self._url) from cause

    @contextlib.contextmanager
    def _post(
        self, route: str, body: Union[bytes, BinaryIO], headers: dict[str, str]
    ) -> Iterator[http.client.HTTPResponse]:
        with contextlib.closing(self._connection()) as connection:
            with self._network():
                connection.connect()
                # A server that refuses an upload hangs up on it, and has still sent its reason.
                with contextlib.suppress(ConnectionError):
                    connection.request("POST", self._prefix + route, body, self._headers | headers)
                reply = connection.getresponse()
            with reply:
                yield reply

    def _read_chunk(self, reply: http.client.HTTPResponse) -> bytes:
        with self._network():
            chunk = reply.read(CHUNK)
            # `read` gives no sign of a body that is shorter than was announced.
            if not chunk and reply.length:
                raise ConnectionError("the answer was cut off")
            return chunk

    def _read_json(self, reply: http.client.HTTPResponse) -> Json:
        with self._network():
            text = reply.read()
        with contextlib.suppress(ValueError):
            result = json.loads(text)
            if isinstance(result, dict):
                return result
        raise self._foreign_reply(reply)

    def _raise_failure(self, reply: http.client.HTTPResponse, result: Json) -> None:
        if reply.status in (http.HTTPStatus.OK, http.HTTPStatus.CREATED):
            return
        failure = result.get("error")
        raise error_from_json(failure) if isinstance(failure, dict) else self._foreign_reply(reply)

    def _foreign_reply(self, reply: http.client.HTTPResponse) -> Error:
        """For an answer that a proxy gave, or some other server."""
        message = f"{self._url} answered '{reply.status} {reply.reason}', and not as akin does"
        if reply.status in (http.HTTPStatus.UNAUTHORIZED, http.HTTPStatus.FORBIDDEN):
            return Denied("denied", message, self._url)
        return Unavailable("unavailable", message, self._url)


def _encode(words: Mapping[str, object]) -> bytes:
    """Python's `min_score` is the flag `min-score`. A word that is None or False is not given."""
    given = {
        key.rstrip("_").replace("_", "-"): value
        for key, value in words.items()
        if value is not None and value is not False
    }
    return json.dumps(given).encode()
