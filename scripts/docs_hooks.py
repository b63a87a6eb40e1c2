"""What MkDocs needs beyond the pages in docs/, which are written to be read as plain Markdown.

The README becomes the front page. Each source file that a page links to becomes a page too. The
reference gets the docstring of each name in its table.
"""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

_ROOT = Path(__file__).parents[1]
# A link from a page in docs/ to a file outside that folder.
_SOURCE_LINK = re.compile(r"\]\(\.\./([^)]+)\)")
_LANGUAGES = {".cc": "cpp", ".ipynb": "json", ".proto": "proto", ".py": "python", ".toml": "toml"}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = re.sub(r"\]\((?!#)", "](../", (_ROOT / "README.md").read_text("utf-8"))
    files.append(File.generated(config, "index.md", content=readme.replace("](../docs/", "](")))
    pages = [file.content_string for file in files.documentation_pages()]
    for name in sorted({name for page in pages for name in _SOURCE_LINK.findall(page)}):
        path = _ROOT / name
        code = f"````{_LANGUAGES.get(path.suffix, 'text')}\n{path.read_text('utf-8')}\n````"
        files.append(File.generated(config, f"source/{name}.md", content=f"# {name}\n\n{code}"))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    if page.file.src_uri.startswith("source/"):
        return markdown
    if page.file.src_uri == "reference.md":
        name = re.compile(r"^\| `(\w+)`", re.MULTILINE)
        docstrings = "".join(f"\n::: saddle.{each}\n" for each in name.findall(markdown))
        markdown = name.sub(r"| [`\1`][saddle.\1]", markdown) + docstrings
    return _SOURCE_LINK.sub(r"](source/\1.md)", markdown)
