"""The operations. Each has the name and the flags of its command, with `_` in place of `-`."""
import builtins
import datetime
import os
import ssl
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO, Literal, Optional, Union, overload

from . import results
from .decoding import R, decode
from .errors import Denied, Error, Incomplete, Invalid, Unavailable, error_from_json
from .transport import Json, Transport
from .uploads import Upload, cad_files_in, error_for_file, files_beside

# A `str` is a name in the library, and a path is a file to upload.
Source = Union[str, "os.PathLike[str]", Upload]

# Where only a file makes sense, a `str` is a path too.
File = Union[str, "os.PathLike[str]"]

Metadata = Mapping[str, Union[str, int, float]]

# So many files go into one request of `add`, for the server to analyse side by side.
FILES_PER_REQUEST = 32

_SEARCHES: dict[str, type[results.Search]] = {
    "feature": results.FeatureSearch,
    "shape": results.ShapeSearch,
    "subpart": results.SubpartSearch,
    "machining": results.MachiningSearch,
}


class Client:
    """A library that `akin serve` or a broker serves over HTTP. Threads may share one.

    `timeout` is the seconds that the server may stay silent. `tls` is for a certificate that the
    system does not trust by itself. Every failure raises an `akin.Error`, and a result that is only
    partly there raises `akin.Incomplete`.
    """

    def __init__(
        self,
        url: str = "http://127.0.0.1:7471",
        token: Optional[str] = None,
        timeout: float = 600,
        tls: Optional[ssl.SSLContext] = None,
    ) -> None:
        self._transport = Transport(url, token, timeout, tls)

    def call(self, operation: str, **words: object) -> Json:
        """Runs any operation and gives its JSON, such as one that is newer than this client."""
        reply = self._transport.call(operation, words)
        _require_whole(reply, reply)
        return reply

    def upload(self, file: File, beside: Iterable[File] = ()) -> Upload:
        """Sends a file once, to be used in several calls.

        Its sidecars and the parts that it refers to go with it, and so do the files in `beside`.
        """
        path = Path(file)
        reference = self._send(path, path.name)
        try:
            others = files_beside(path) | {Path(other).name: Path(other) for other in beside}
        except OSError as cause:
            raise error_for_file(path, cause) from None
        return Upload(reference, tuple(self._send(others[name], name) for name in others))

    # Looking.

    @overload
    def search(self, kind: Literal["feature"], part: Source, **flags: Any) -> results.FeatureSearch:
        ...

    @overload
    def search(self, kind: Literal["shape"], part: Source, **flags: Any) -> results.ShapeSearch:
        ...

    @overload
    def search(self, kind: Literal["subpart"], part: Source, **flags: Any) -> results.SubpartSearch:
        ...

    @overload
    def search(
        self, kind: Literal["machining"], part: Source, **flags: Any
    ) -> results.MachiningSearch:
        ...

    def search(self, kind: str, part: Source, **flags: Any) -> results.Search:
        """Finds like parts. The flags are those of `akin search`, such as `faces=[7, 8]`,
        `pattern=1`, `mating=True`, `same_size=True`, `top=20`, `min_score=0.9` and
        `where="material = 6061"`.
        """
        if kind not in _SEARCHES:
            raise Invalid("usage", f"the kind of search is one of {', '.join(_SEARCHES)}")
        return self._run(_SEARCHES[kind], "search", kind=kind, **self._parts(part=part), **flags)

    def inspect(self, part: Source, *, whole: bool = False, **flags: Any) -> results.Inspection:
        """All that akin knows of each part of a file. With `whole`, they are taken as one."""
        return self._run(
            results.Inspection, "inspect", **self._parts(part=part), whole=whole, **flags
        )

    def compare(self, a: Source, b: Source, **flags: Any) -> results.Comparison:
        return self._run(results.Comparison, "compare", **self._parts(a=a, b=b), **flags)

    def list(
        self, prefix: Optional[str] = None, *, page_size: int = 500, **flags: Any
    ) -> Iterator[results.ListedPart]:
        """The parts by name or by `sort`, fetched a page at a time. `where` filters them."""
        for page in self._pages("list", page_size, prefix=prefix, **flags):
            yield from (decode(results.ListedPart, part) for part in page["parts"])

    def find(self, words: str, **flags: Any) -> results.Listing:
        """One page of the parts that have the words, the best first, with their total."""
        return self._run(results.Listing, "find", words=words, **flags)

    def count_by(self, field: str, prefix: Optional[str] = None, **flags: Any) -> results.Counts:
        """How many parts have each value of a field, or lie in each folder."""
        reply = self.call("list", prefix=prefix, count_by=field, **flags)
        return decode(results.Counts, reply["counts"][0])

    def duplicates(
        self, prefix: Optional[str] = None, *, page_size: int = 500, **flags: Any
    ) -> Iterator[results.Copies]:
        """Groups of identical parts, and then related pairs.

        `min_score` adds near ones, `sort` is "name", "count" or "volume", and `dismissed=True`
        gives only those that were dismissed.
        """
        for page in self._pages("duplicates", page_size, prefix=prefix, **flags):
            yield from (decode(results.Copies, item) for item in page["groups"] + page["related"])

    def duplicate_totals(
        self, prefix: Optional[str] = None, **flags: Any
    ) -> results.DuplicateTotals:
        """How much `duplicates` would give with these flags."""
        reply = self.call("duplicates", prefix=prefix, limit=0, **flags)
        return decode(results.DuplicateTotals, reply["totals"])

    def copies(self, part: Source, **flags: Any) -> results.FoundCopies:
        """The library's copies of one part, or of each part of a file, the closest first."""
        return self._run(results.FoundCopies, "copies", **self._parts(part=part), **flags)

    def family_parts(
        self, family: str, prefix: Optional[str] = None, *, page_size: int = 500, **flags: Any
    ) -> Iterator[results.Member]:
        """The parts of the family with this `id`, if it has no smaller families."""
        for page in self._pages("families", page_size, prefix=prefix, family=family, **flags):
            yield from (decode(results.Member, part) for part in page["parts"])

    def families(self, prefix: Optional[str] = None, **flags: Any) -> builtins.list[results.Family]:
        """The whole tree. With `limit` it is one level: the top, or that in `family=ID`."""
        reply = self.call("families", prefix=prefix, **flags)
        return [decode(results.Family, family) for family in reply["families"]]

    def revisions(self, name: str) -> builtins.list[results.Revision]:
        reply = self.call("revisions", name=name)
        return [decode(results.Revision, revision) for revision in reply["revisions"]]

    def uses(self, part: Source, **flags: Any) -> results.Uses:
        """The assemblies that use a part, or the parts of an assembly."""
        return self._run(results.Uses, "uses", **self._parts(part=part), **flags)

    def map(self, part: Source, to: str, **flags: Any) -> results.Mapping:
        """What each feature of a design is called in another CAD system."""
        return self._run(results.Mapping, "map", **self._parts(part=part), to=to, **flags)

    def aliases(
        self,
        system: Optional[str] = None,
        source: Optional[str] = None,
        target: Optional[str] = None,
        *,
        forget: bool = False,
    ) -> builtins.list[results.Alias]:
        """Lists the aliases that `map` uses, after it has corrected or forgotten one if asked."""
        reply = self.call("aliases", system=system, source=source, target=target, forget=forget)
        return [decode(results.Alias, alias) for alias in reply["aliases"]]

    # Fetching files.

    def export(self, part: Source, form: str, output: Union[File, BinaryIO], **flags: Any) -> None:
        """Writes a part as "source", "step", "glb", "png", "dot", "rdf" or "mdaam".

        The flags are such as `level=1` or `subpart=2`.
        """
        self.download("export", output, **self._parts(part=part), as_=form, **flags)

    def download(self, operation: str, output: Union[File, BinaryIO], **words: Any) -> None:
        """Runs an operation that answers with a file, such as `duplicates` with `csv=True`.

        A file of that path is replaced only once all of the new one has come.
        """
        if not isinstance(output, (str, os.PathLike)):
            self._transport.download(operation, words, output)
            return
        path = Path(output)
        draft = path.parent / f".akin-{uuid.uuid4().hex}"
        try:
            with open(draft, "xb") as file:
                self._transport.download(operation, words, file)
            draft.replace(path)
        except OSError as cause:
            raise error_for_file(path, cause) from None
        finally:
            if draft.exists():
                draft.unlink()

    # Changing.

    def add(
        self,
        files: Union[File, Upload, Iterable[Union[File, Upload]]],
        *,
        into: str = "",
        set: Optional[Metadata] = None,
        metadata: Optional[File] = None,
        **flags: Any,
    ) -> results.Outcomes:
        """Checks files and folders in, with the metadata of `set` or of the table `metadata`.

        A file that is refused does not stop the others. `Incomplete` then tells of both.
        """
        flags.update(set=dict(set) if set else None, metadata=self._send_table(metadata))
        given = [files] if isinstance(files, (str, os.PathLike, Upload)) else builtins.list(files)
        done: Json = {"files": [], "warnings": []}
        errors: builtins.list[Error] = []
        try:
            for folder, uploads in self._batches(given, errors):
                words = {
                    "files": [upload.reference for upload in uploads],
                    "with": uploads[0].beside or None,
                    "into": "/".join(filter(None, [into.strip("/"), folder])) or None,
                }
                reply = self._transport.call("add", words | flags, each_failure=True)
                done["files"] += reply.get("files", [])
                done["warnings"] += reply.get("warnings", [])
                errors += map(error_from_json, reply.get("errors", []))
        except Error as failure:
            errors.append(failure)

        if len(errors) == 1 and not done["files"]:
            raise errors[0]
        done["warnings"] = builtins.list(dict.fromkeys(done["warnings"]))
        if errors:
            raise Incomplete(decode(results.Outcomes, done), errors)
        return decode(results.Outcomes, done)

    def edit(
        self,
        *names: str,
        set: Optional[Metadata] = None,
        metadata: Optional[File] = None,
        **flags: Any,
    ) -> results.Outcomes:
        """Changes the metadata of files, folders or parts. An empty value takes a key away."""
        flags.update(set=dict(set) if set else None, metadata=self._send_table(metadata))
        return self._run(results.Outcomes, "edit", names=names, **flags)

    def prefer(self, *names: str, undo: bool = False) -> results.Marks:
        """Marks parts as the ones to use among their copies, or takes that mark away."""
        return self._run(results.Marks, "prefer", names=names, undo=undo)

    def dismiss(self, *names: str, undo: bool = False) -> results.Marks:
        """Stops `duplicates` from listing a pair or a group, or has it listed again."""
        return self._run(results.Marks, "dismiss", names=names, undo=undo)

    def move(self, old: str, new: str) -> results.Moves:
        return self._run(results.Moves, "move", old=old, new=new)

    def remove(self, *names: str, folder: Optional[str] = None) -> results.Removal:
        """Removes files with all their revisions, for good."""
        return self._run(results.Removal, "remove", names=names, folder=folder)

    def undelete(self, *names: str) -> results.Outcomes:
        """Brings back what `akin watch` removed."""
        return self._run(results.Outcomes, "undelete", names=names)

    # Running.

    def status(self) -> results.Status:
        return self._run(results.Status, "status")

    def whoami(self) -> results.Caller:
        """Whom the server takes the token for, and what that user may do."""
        return self._run(results.Caller, "whoami")

    def audit(
        self,
        *,
        user: Optional[str] = None,
        since: Union[str, datetime.date, None] = None,
        page_size: int = 500,
    ) -> Iterator[results.AuditEvent]:
        """The audit log, oldest first. A time with no zone is the server's local time."""
        start = since.isoformat() if isinstance(since, datetime.date) else since
        for page in self._pages("audit", page_size, user=user, since=start):
            yield from (decode(results.AuditEvent, event) for event in page["events"])

    def reindex(self, *, no_wait: bool = False) -> results.Result:
        return self._run(results.Result, "reindex", no_wait=no_wait)

    def collect(self) -> results.Collection:
        return self._run(results.Collection, "collect")

    def _run(self, result_type: type[R], operation: str, /, **words: object) -> R:
        reply = self._transport.call(operation, words)
        result = decode(result_type, reply)
        _require_whole(reply, result)
        return result

    def _pages(self, operation: str, page_size: int, **words: object) -> Iterator[Json]:
        while True:
            page = self.call(operation, limit=page_size, **words)
            yield page
            if not page.get("next"):
                return
            words["from"] = page["next"]

    def _send(self, path: Path, name: str) -> str:
        try:
            with open(path, "rb") as file:
                reply = self._transport.upload(name, file, os.fstat(file.fileno()).st_size)
        except OSError as cause:
            raise error_for_file(path, cause) from None
        return str(reply["upload"])

    def _send_table(self, table: Optional[File]) -> Optional[str]:
        return self._send(Path(table), Path(table).name) if table else None

    def _parts(self, **sources: Source) -> dict[str, Any]:
        """The words that name these parts, after those that are files have been uploaded."""
        words: dict[str, Any] = {}
        for key, source in sources.items():
            if isinstance(source, str):
                words[key] = source
                continue
            upload = source if isinstance(source, Upload) else self.upload(source)
            words[key] = upload.reference
            words["with"] = [*words.get("with", []), *upload.beside]
        return words

    def _uploads(
        self, given: Iterable[Union[File, Upload]], errors: builtins.list[Error]
    ) -> Iterator[tuple[str, Upload]]:
        """Each file with its folder. One that can't be sent is added to the errors."""
        names: dict[tuple[str, str], Path] = {}
        for item in given:
            if isinstance(item, Upload):
                yield "", item
                continue
            for folder, path in cad_files_in(Path(item)):
                first = names.setdefault((folder, path.name), path)
                try:
                    if first != path:
                        raise Invalid(
                            "conflict", f"{path} would get the name of {first}", str(path)
                        )
                    yield folder, self.upload(path)
                except (Denied, Unavailable):
                    raise
                except Error as failure:
                    errors.append(failure)

    def _batches(
        self, given: Iterable[Union[File, Upload]], errors: builtins.list[Error]
    ) -> Iterator[tuple[str, builtins.list[Upload]]]:
        """The files of one request share a folder, and all that is beside them."""
        batch: builtins.list[Upload] = []
        batch_folder = ""
        for folder, upload in self._uploads(given, errors):
            is_full = len(batch) == FILES_PER_REQUEST
            if batch and (is_full or (folder, upload.beside) != (batch_folder, batch[0].beside)):
                yield batch_folder, batch
                batch = []
            batch.append(upload)
            batch_folder = folder
        if batch:
            yield batch_folder, batch


def _require_whole(reply: Json, result: object) -> None:
    errors = [error_from_json(failure) for failure in reply.get("errors", [])]
    if reply.get("complete") is False and not errors:
        errors = [Unavailable("unavailable", "some shards did not answer", "shards")]
    if errors:
        raise Incomplete(result, errors)
