"""Imports run one way, as the data does."""

import ast
import re
import subprocess
import sys
from functools import cache

import pytest

from lifegap.files import write_text
from lifegap.locations import PACKAGE
from lifegap.provenance import code

LAYERS = [
    {"errors", "files", "locations", "moved", "config", "process", "__version__"},
    {"methods"},
    {"tables"},
    {"readers"},
    {"sources", "config_file"},
    {"engine", "reconstruction", "gradient", "example"},
    {"figures"},
    {"studies", "api"},
    {"validation"},
    {"provenance"},
    {"report"},
    {"terminal"},
    {"cli"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


@cache
def imports(path):
    return list(_imports(path))


def _imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import, which the rules' code hashes would miss"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_no_import_runs_upstream():
    wrong = []
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in imports(path):
            package, *inside = name.split(".")
            upstream = package == "lifegap" and inside and LEVEL[inside[0]] > LEVEL[own]
            banned = {"snakemake"} if own != "cli" else set()
            banned |= {"pandas"} if own == "methods" else set()
            banned |= {"pyreadr"} if path != PACKAGE / "readers/r_data.py" else set()
            banned |= {"matplotlib"} if LEVEL[own] < LEVEL["figures"] else set()
            if upstream or package in banned:
                wrong.append(f"{path.relative_to(PACKAGE)} imports {name}")
    assert wrong == []


@cache
def files_run_by(name):
    parts = name.split(".")
    stems = ["/".join(parts[:length]) for length in range(1, len(parts) + 1)]
    files = [file for stem in stems for file in (f"{stem}.py", f"{stem}/__init__.py")]
    return {file for file in files if (PACKAGE.parent / file).is_file()}


def test_code_hashes_cover_every_import():
    scripts = list(code.SCRIPTS.rglob("*.py"))
    assert len(scripts) > 50
    for script in scripts:
        hashed = set(code.code_files(script.stem))
        modules = [PACKAGE.parent / name for name in hashed if re.fullmatch(r"lifegap/.*\.py", name)]
        names = {name for path in [script, *modules] for name in imports(path)}
        assert set().union(*map(files_run_by, names)) <= hashed, script.name


@pytest.fixture
def hashes(tmp_path, monkeypatch):
    """Write files into an empty checkout, and hash the code of its script `step`."""

    def forget():
        for function in (code._hash, code._scripts, code._imports, code._files_run_by):
            function.cache_clear()

    def hashes(files):
        for name, text in files.items():
            write_text(tmp_path / name, text)
        forget()
        return code.code_files("step")

    monkeypatch.setattr(code, "PACKAGE", tmp_path / "lifegap")
    monkeypatch.setattr(code, "SCRIPTS", tmp_path / "scripts")
    yield hashes
    forget()


@pytest.mark.parametrize(
    ("statement", "modules"),
    [
        ("import lifegap.a.b", ["a/__init__", "a/b", "for_a"]),
        ("from lifegap.a.b import function", ["a/__init__", "a/b", "for_a"]),
        ("from lifegap.a import function", ["a/__init__", "for_a"]),
        ("from lifegap import a", ["a/__init__", "for_a"]),
        ("import lifegap", []),
    ],
)
def test_code_hashes_follow_packages(hashes, statement, modules):
    files = {f"lifegap/{name}.py": "" for name in ("for_all", "for_a", "a/b", "a/unused")}
    files["lifegap/__init__.py"] = "from lifegap import for_all"
    files["lifegap/a/__init__.py"] = "from lifegap.for_a import function"
    expected = {f"lifegap/{name}.py" for name in ("__init__", "for_all", *modules)}
    assert set(hashes(files | {"scripts/step.py": statement})) == {"scripts/step.py", *expected}


def test_a_script_is_found_by_its_name_alone(hashes, tmp_path):
    with pytest.raises(FileNotFoundError, match="no script step.py"):
        hashes({})
    before = hashes({"scripts/step.py": "pass"})
    with pytest.raises(ValueError, match="share one"):
        hashes({"scripts/topic/step.py": "pass"})
    (tmp_path / "scripts/step.py").unlink()
    assert hashes({}) == before


def test_help_imports_nothing_heavy():
    program = "import sys; from lifegap.cli.main import build_parser; build_parser(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", program], cwd=PACKAGE.parent, capture_output=True, text=True, check=True
    )
    assert not {"pandas", "numpy", "matplotlib", "snakemake", "pydantic"} & set(loaded.stdout.split())
