"""MkDocs hooks that put the files outside docs/ on the site, so that links work in both places."""

import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

ROOT = Path(__file__).parent.parent
PAGES = {
    "README.md": "index.md",
    "CHANGELOG.md": "changelog.md",
    "CONTRIBUTING.md": "contributing.md",
}
LINK = re.compile(r"\]\((?!http|#)([^)#]+)")


def _address(target: Path) -> str:
    if target.is_relative_to(ROOT / "docs"):
        return target.relative_to(ROOT / "docs").as_posix()
    name = target.relative_to(ROOT).as_posix()
    return PAGES.get(name) or f"source-{name.replace('/', '-').replace('.', '-')}.md"


def _listing(target: Path) -> str:
    """A page that shows a file, or the files in a folder."""
    paths = sorted(filter(Path.is_file, target.iterdir())) if target.is_dir() else [target]
    page = "## {}\n\n````{}\n{}````\n"
    return "\n".join(
        page.format(p.relative_to(ROOT).as_posix(), p.suffix[1:], p.read_text("utf-8"))
        for p in paths
    )


def on_files(files: Any, config: Any) -> Any:
    sources = [*(ROOT / name for name in PAGES), *ROOT.glob("docs/*.md")]
    linked = {
        (source.parent / link).resolve()
        for source in sources
        for link in LINK.findall(source.read_text("utf-8"))
    }
    for target in sorted(linked | {ROOT / name for name in PAGES}):
        if not target.is_relative_to(ROOT / "docs"):
            text = target.read_text("utf-8") if target.name in PAGES else _listing(target)
            files.append(File.generated(config, _address(target), content=text))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    if page.file.src_uri.startswith("source-"):
        return markdown
    folder = ROOT if page.file.src_uri in PAGES.values() else ROOT / "docs"
    return LINK.sub(lambda link: f"]({_address((folder / link[1]).resolve())}", markdown)
