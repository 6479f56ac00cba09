"""The manual points only at pages, headings and tests that exist."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

pytestmark = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_resolve(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert broken == []


def test_cited_tests_exist(page):
    cited = re.findall(r"`(?:tests/)?([\w/]+\.py)::(\w+)`", page.read_text())
    files = {path: ROOT / "tests" / path for path, _ in cited}
    texts = {path: file.read_text() if file.exists() else "" for path, file in files.items()}
    assert [f"{path}::{name}" for path, name in cited if f"def {name}(" not in texts[path]] == []
