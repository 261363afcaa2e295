"""The manual's Python examples run as they are written, and it leaves no public name out."""

import importlib
import pkgutil
import re
from pathlib import Path

import pytest

import strutwork

ROOT = Path(__file__).resolve().parents[2]
DOCS = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "blend_samples/README.md", *DOCS]
PACKAGES = [each.name for each in pkgutil.iter_modules(strutwork.__path__) if each.ispkg]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_pages_examples_run_and_its_links_exist(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for example in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(compile(example, page.name, "exec"), names)
    links = re.findall(r"\]\((?!https?:)([^)#]+)", text)
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("package", ["strutwork", *(f"strutwork.{name}" for name in PACKAGES)])
def test_every_public_name_is_in_the_manual(package):
    """As code, on a page that speaks of its package."""
    module = importlib.import_module(package)
    texts = [page.read_text(encoding="utf-8") for page in DOCS]
    ours = [text for text in texts if package.rpartition(".")[2] in text]
    code = [span for text in ours for span in re.findall(r"```.*?```|`[^`]+`", text, re.DOTALL)]
    words, public = set(re.findall(r"\w+", " ".join(code))), getattr(module, "__all__", [])
    assert [name for name in public if not hasattr(module, name)] == []
    assert [name for name in public if name not in words] == []
