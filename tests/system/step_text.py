"""Changes STEP files as text, which keeps their entities' numbers."""

import re

import numpy as np
from scipy.spatial.transform import Rotation

TRIPLE = re.compile(
    r"(CARTESIAN_POINT|DIRECTION)\s*\(\s*'[^']*'\s*," r"\s*\(([^(),]+),([^(),]+),([^(),]+)\)"
)


def turned(text, seed):
    """The same solid in a random pose."""
    rotation = Rotation.random(random_state=seed).as_matrix()
    shift = np.random.default_rng(seed).uniform(-50, 50, 3)

    def move(found):
        moved = rotation @ [float(number) for number in found.groups()[1:]]
        moved += shift if found[1] == "CARTESIAN_POINT" else 0
        return f"{found[1]}('',({moved[0]:.14E},{moved[1]:.14E},{moved[2]:.14E})"

    return TRIPLE.sub(move, text.replace("\n", "").replace("\r", ""))


def with_entities(text, entities):
    return re.sub(r"ENDSEC;\s*END-ISO", lambda end: entities + end[0], text)


def with_shapes_in(text, file, definitions):
    """Takes all shapes out, and has those definitions of products name the file that has theirs."""
    text = re.sub(
        r"ADVANCED_BREP_SHAPE_REPRESENTATION\('',\((#\d+)[^)]*\)",
        r"SHAPE_REPRESENTATION('',(\1)",
        text,
    )
    text = re.sub(r"#\d+ = (MANIFOLD_SOLID_BREP|CLOSED_SHELL)[^;]*;", "", text)
    return with_entities(
        text,
        f"""#9001=DOCUMENT_TYPE('');
#9002=DOCUMENT_FILE('{file}','',$,#9001,'',$);
#9003=APPLIED_DOCUMENT_REFERENCE(#9002,'',({",".join(definitions)}));
""",
    )


def referring_to(text, file):
    """The same product with no shape of its own, which names the file that has it."""
    return with_shapes_in(text, file, [re.search(r"(#\d+) = PRODUCT_DEFINITION\(", text)[1]])


def placing(assembly, file):
    """The same assembly, in which every product that it places names that file."""
    placed = set(re.findall(r"USAGE_OCCURRENCE\([^#]*#\d+,\s*(#\d+)", assembly))
    return with_shapes_in(assembly, file, sorted(placed))
