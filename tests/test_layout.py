"""What import-linter cannot see: no package uses another's private names."""

import ast

from tests.conftest import ROOT

PACKAGES = [ROOT / name for name in ("channel", "agents", "jammer")]
PACKAGES += [path.parent for path in ROOT.glob("jamnet/*/__init__.py")]
DOCUMENTED = {"_getframe", "_fields", "_make", "_replace", "_asdict", "_exit"}  # by Python


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in DOCUMENTED


def foreign_privates(sources):
    """The private names that these modules use or import, but do not define."""
    nodes = [node for source in sources for node in ast.walk(ast.parse(source))]
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    used |= {node.name for node in nodes if isinstance(node, ast.alias)}
    defined = {n.name for n in nodes if isinstance(n, ast.FunctionDef | ast.AsyncFunctionDef)}
    defined |= {node.name for node in nodes if isinstance(node, ast.ClassDef)}
    stored = [node for node in nodes if isinstance(getattr(node, "ctx", None), ast.Store)]
    defined |= {node.id for node in stored if isinstance(node, ast.Name)}
    defined |= {
        node.attr
        for node in stored
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "self"
    }
    return set(filter(is_private, used - defined))


def test_the_check_sees_a_foreign_private_name():
    assert foreign_privates(["from a import _b\nx._c = y._d\nself._d = 1"]) == {"_b", "_c"}


def test_no_package_uses_anothers_private_names():
    for package in PACKAGES:
        sources = [path.read_text("utf-8") for path in package.rglob("*.py")]
        assert not foreign_privates(sources), package
