"""A folder of four parts with a library of them, for tests that give them metadata."""
import shutil

from harness import Akin, modelled

NAMES = "bracket", "plate", "bushing", "clamp"


class Pumps:
    def __init__(self, root):
        self.root, self.folder = root, root / "pumps"
        self.akin = Akin("--library", root / "library")

    @classmethod
    def make(cls, root):
        pumps = cls(root)
        pumps.folder.mkdir()
        for name in NAMES:
            shutil.copy(modelled("samples") / f"{name}.step", pumps.folder)
        pumps.akin("add", pumps.folder)
        return pumps

    def copy_to(self, root):
        shutil.copytree(self.root, root, dirs_exist_ok=True)
        return Pumps(root)

    def add(self, table, *flags, **options):
        """Checks the parts in with a table, which is a path, or else its text or its bytes."""
        if isinstance(table, (str, bytes)):
            content, table = (
                table.encode() if isinstance(table, str) else table,
                self.root / "t.csv",
            )
            table.write_bytes(content)
        return self.akin("add", self.folder, "--metadata", table, *flags, **options)

    def give(self, **columns):
        """Gives the parts, in the order of NAMES, the values that bars part."""
        rows = zip(NAMES, *(values.split("|") for values in columns.values()))
        return self.add("\n".join("\t".join(row) for row in [("file", *columns), *rows]))

    def metadata(self):
        parts = self.akin("list")["parts"]
        return {short(part["name"]): part["metadata"] for part in parts if part["metadata"]}


def short(name):
    return name.removeprefix("pumps/").removesuffix(".step")
