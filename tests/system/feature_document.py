"""Feature documents in the paper's vocabulary alone, as another system would write them."""
import subprocess

PREFIXES = """@prefix kb: <http://protege.stanford.edu/kb#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""


def turtle(*features):
    """Each feature is its type, its sign or None, and the types of its other attributes."""
    lines = [PREFIXES]
    for i, (kind, sign, attributes) in enumerate(features):
        lines.append(f"kb:f{i} a kb:Feature_{kind} .")
        for j, attribute in enumerate(attributes.split()):
            lines.append(f"kb:f{i} kb:reference kb:a{i}_{j} . kb:a{i}_{j} a kb:{attribute} .")
        if sign:
            lines.append(f'kb:f{i} kb:reference [a kb:BooleanSign; rdf:value "{sign}"] .')
    return "\n".join(lines) + "\n"


def triples(path):
    """As Raptor's own command reads them."""
    syntax = "turtle" if path.suffix == ".ttl" else "rdfxml"
    return sorted(subprocess.check_output(["rapper", "-q", "-i", syntax, path]).splitlines())
