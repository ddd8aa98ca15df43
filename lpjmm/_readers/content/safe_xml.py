"""XML without namespaces or letter case in its names, and without entities of its own."""

import re
from dataclasses import replace
from typing import Any

from lpjmm._base.errors import InputError
from lpjmm._readers.content.source import Source
from lpjmm._readers.limits import MOST_RECORDS

Element = Any
PROLOGUE = r"(<\?[^>]*>\s*|<!--(?s:.*?)-->\s*|<!doctype[^>\[]*(\[[^\]]*\]\s*)?>\s*)*+"

_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w.-]+)", re.I)
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>", re.I)


def parse_xml(file: Source, root: str) -> Element:
    from lxml import etree

    declared = _ENCODING.match(file.data)
    text = (replace(file, encoding=declared[1].decode()) if declared else file).text
    if text.count("<") > MOST_RECORDS:
        raise InputError(f"{file.name} has over {MOST_RECORDS:,} tags. Export a subnetwork.")
    if "<!ENTITY" in text:
        raise InputError(f"{file.name} defines XML entities. Export it again without a DOCTYPE.")
    # It recovers, since many programs leave a prefix such as viz: undeclared.
    parser = etree.XMLParser(resolve_entities=False, recover=True, remove_comments=True)
    tree = etree.fromstring(_DECLARATION.sub("", text).encode() or b" ", parser)
    for error in parser.error_log.filter_from_errors():
        if error.domain_name != "NAMESPACE":
            problem = f"{error.message} in line {error.line}"
            raise InputError(
                f"{file.name} is not valid XML: {problem}. Fix it, or export it again."
            )
    for element in tree.iter(etree.Element):
        element.tag = re.split("[:}]", element.tag)[-1].lower() or "unnamed"
        element.attrib.update({k.lower(): v for k, v in element.items() if ":" not in k})
    if tree.tag != root:
        raise InputError(f"{file.name} does not start with <{root}>. Check the option format.")
    return tree


def required(element: Element, name: str, origin: str) -> str:
    if value := element.get(name, "").strip():
        return value
    raise InputError(f"{origin} has a <{element.tag}> without its {name}. Add it.")
