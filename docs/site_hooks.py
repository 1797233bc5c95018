"""MkDocs hooks that put the files outside docs/ on the site, so that links work in both places.

It is also a Griffe extension, which prepares the docstrings for the reference.
"""

import re
import runpy
from pathlib import Path
from typing import Any

import griffe
from mkdocs.structure.files import File

ROOT = Path(__file__).parent.parent
REFERENCE = runpy.run_path(str(ROOT / "docs" / "reference_page.py"))["filled"]()
PAGES = {
    "README.md": "index.md",
    "CHANGELOG.md": "changelog.md",
    "CONTRIBUTING.md": "contributing.md",
}
LINK = re.compile(r"\]\((?!http|#)([^)#]+)")
IN_MODULE = re.compile(r"^::: restorex\.(\w+\.\w+)$", re.M)
SEE_ALSO = re.compile(r"^See Also\n-+\n((?:.+\n?)+)", re.M)
PARAMETERS = re.compile(r"^Parameters\n-+\n(.*?)(?=^\w[\w ]*\n-{3}|\Z)", re.M | re.S)
ENTRY = re.compile(r"^(\w[\w., ]*?)(?: : (.*))?$", re.M)
NAME = re.compile(r"(?<!`)`([\w.]+)`(?!`)")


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
    if page.file.src_uri == "reference.md":
        markdown = REFERENCE
    # Without its module, ndimage.median_filter would have the heading of the native filter.
    markdown = IN_MODULE.sub(r"\g<0>\n    options: {heading: \1, toc_label: \1}", markdown)
    folder = ROOT if page.file.src_uri in PAGES.values() else ROOT / "docs"
    return LINK.sub(lambda link: f"]({_address((folder / link[1]).resolve())}", markdown)


def _as_list(section: re.Match[str]) -> str:
    """Markdown would run the ``name : why`` entries of See Also into one paragraph."""
    items = ENTRY.sub(lambda entry: f"- `{entry[1].replace(', ', '`, `')}`: {entry[2]}", section[1])
    return f"See Also\n--------\n{items}"


def _keep_entries_as_written(docstring: griffe.Docstring) -> None:
    """Griffe splits an entry of several parameters, and gives them all the first one's type."""
    written = PARAMETERS.search(docstring.value)
    for section in docstring.parsed:
        if written and isinstance(section, griffe.DocstringSectionParameters):
            parsed = {parameter.name: parameter for parameter in section.value}
            section.value = []
            for names, kind in ENTRY.findall(written[1]):
                entry = parsed[names.split(", ")[0]]
                if entry.name != names:
                    entry.name, entry.annotation, entry.value = names, None, None
                entry.annotation = kind.removesuffix(", optional") or entry.annotation
                section.value.append(entry)


class Docstrings(griffe.Extension):
    """Turns public names in single backticks into links, and lays out the sections."""

    def on_package(self, *, pkg: griffe.Module, **_: Any) -> None:
        names = re.findall(r"^::: restorex\.(\S+)", REFERENCE, re.M)

        def link(name: re.Match[str]) -> str:
            return f"[{name[0]}][restorex.{name[1]}]" if name[1] in names else name[0]

        for name in names:
            if docstring := pkg[name].docstring:
                docstring.value = NAME.sub(link, SEE_ALSO.sub(_as_list, docstring.value))
                _keep_entries_as_written(docstring)
