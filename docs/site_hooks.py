"""Make the site from pages that are written to be read in the repository."""

import re
from pathlib import Path

from mkdocs.structure.files import File

README = Path(__file__).parents[1] / "README.md"


def on_files(files, config):
    """The README is the home page."""
    text = re.sub(r"\]\((?!docs/)", "](../", README.read_text(encoding="utf-8")).replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=text))
    return files


def on_page_markdown(markdown, **_):
    """The site holds only docs/, so a link that leaves it becomes the path in the repository."""
    return re.sub(
        r"\[([^]]+)\]\(\.\./([^)]+)\)", lambda m: m[1] if m[2] in m[1] else f"{m[1]} (`{m[2]}`)", markdown
    )
