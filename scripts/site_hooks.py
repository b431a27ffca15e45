"""Hooks for MkDocs. They let the manual's Markdown link to files outside `docs`, as a repository's pages do.

The README becomes the first page. Each other linked file is copied into the site. MkDocs then checks all
links itself.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parent.parent
OUTWARD_LINK = re.compile(r"(?<=\]\()\.\./[^)#]+")


def _path_in_repository(page_uri: str, link: str) -> str:
    return posixpath.normpath(posixpath.join("docs", posixpath.dirname(page_uri), link))


def _copy_uri(path: str) -> str:
    """With this extension, a browser shows the file instead of downloading it."""
    return f"source/{path}.txt"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (ROOT / "README.md").read_text("utf-8")
    readme = re.sub(r"\]\((?!\w+:|#)", "](../", readme).replace("](../docs/", "](")
    files.append(File.generated(config, "index.md", content=readme))
    linked = {
        _path_in_repository(page.src_uri, link)
        for page in files.documentation_pages()
        for link in OUTWARD_LINK.findall(page.content_string)
    }
    for path in sorted(linked):
        if not path.startswith("docs/") and (ROOT / path).is_file():
            # The byte-order mark tells a browser that the text is UTF-8.
            content = (ROOT / path).read_text("utf-8").encode("utf-8-sig")
            files.append(File.generated(config, _copy_uri(path), content=content))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    def link_in_site(link: re.Match[str]) -> str:
        path = _path_in_repository(page.file.src_uri, link[0])
        if path.startswith("docs/"):
            return link[0]
        return posixpath.relpath(_copy_uri(path), posixpath.dirname(page.file.src_uri) or ".")

    return OUTWARD_LINK.sub(link_in_site, markdown)
