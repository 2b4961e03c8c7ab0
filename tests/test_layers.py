import ast
from pathlib import Path

import symdescent

PACKAGE = Path(symdescent.__file__).parent
LAYERS = (
    "basics files arithmetic formula document notation sets problem engine analysis optimality "
    "worlds verify "
    "theory explain methods marking report render sheets platforms results api page cli __main__"
).split()


def nodes():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            yield path.relative_to(PACKAGE).parts[0].removesuffix(".py"), node


def test_imports_point_from_the_fronts_to_the_mathematics():
    """An import for annotations alone may point anywhere."""
    found = list(nodes())
    for_types = {
        inner
        for _, node in found
        if isinstance(node, ast.If) and getattr(node.test, "id", "") == "TYPE_CHECKING"
        for inner in node.body
    }
    upward = {
        (layer, node.module)
        for layer, node in found
        if layer != "__init__" and isinstance(node, ast.ImportFrom) and node not in for_types
        if node.module.startswith("symdescent.")
        if LAYERS.index(node.module.split(".")[1]) > LAYERS.index(layer)
    }
    assert upward == set()


def test_nothing_evaluates_text_as_code():
    used = {getattr(node, "id", None) or getattr(node, "attr", None) for _, node in nodes()}
    assert not used & {"eval", "exec", "sympify", "parse_expr", "parse_latex", "lambdify"}


def test_the_stages_of_marking_use_only_those_before_them():
    may_use = {
        "read": set(),
        "model": set(),
        "interpret": {"read", "model"},
        "judge": {"read", "model", "interpret"},
    }
    for stage, others in may_use.items():
        imports = (
            node.module.split(".")
            for path in (PACKAGE / "marking" / stage).glob("*.py")
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.ImportFrom) and node.module.startswith("symdescent.marking.")
        )
        assert {parts[2] for parts in imports} - {stage} == others
