"""Rebuild the generated pages and pictures that the repository keeps: python docs/build.py"""

from pathlib import Path

import build_gallery
import build_reference
import build_what_works
import notebooks

import biplotpy

if __name__ == "__main__":
    biplotpy.options.progress = False
    docs = Path(__file__).parent
    (docs / "reference.md").write_text(build_reference.page(), encoding="utf-8")
    (docs / "gallery.md").write_text(build_gallery.page(), encoding="utf-8")
    build_what_works.write()
    build_gallery.draw(docs / "gallery")
    for vignette, page in notebooks.SAVED_PAGES.items():
        notebooks.save_as_markdown(notebooks.executed(vignette), docs / page)
