"""Records the editor's work on the workshop: a draft, its history in both directions, and two variants.

The page keeps the work twice, in the browser's storage and in a file of the user's data folder.
"""

import json
import shutil
import tempfile
from pathlib import Path

from tests.support.editors import Page, chromium, editing
from tests.support.servers import eventually


def record_draft(folder):
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        data_folder = Path(name)
        with editing(data_folder, folder / "workshop.json") as address:
            editor = Page(browser, address)
            edit(editor)
            total = editor.cost()
            storage = editor.page.evaluate("({ ...localStorage })")
            ((key, work),) = storage.items()
            draft_file = data_folder / "flexbay" / "drafts" / f"{key}.json"
            eventually(lambda: draft_file.exists() and json.loads(draft_file.read_text()) == json.loads(work))
            editor.page.goto("about:blank")
        shutil.copytree(data_folder / "flexbay", folder / "editor" / "data-folder" / "flexbay")
    (folder / "editor" / "local-storage.json").write_text(json.dumps(storage) + "\n")
    (folder / "editor" / "total.json").write_text(f"{total}\n")


def edit(editor):
    """Change every part of the draft."""
    page = editor.page
    editor.item("Packing").click()
    type_in(page, x=11)
    page.click("#pin")
    keep_variant(editor, "Packing pinned")

    page.locator("#floor").focus()
    page.keyboard.press("o")
    type_in(page, x=1, y=17, width=2, height=2, label="Crane base")
    page.fill("#max-moves", "2")
    page.keyboard.press("Tab")
    page.uncheck("#along-aisles")
    keep_variant(editor, "Straight lines, 2 moves")

    page.check("#along-aisles")
    editor.item("Lathe").click()
    type_in(page, y=12)
    type_in(page, y=13)
    page.click("#undo")


def type_in(page, **fields):
    for field, value in fields.items():
        page.locator(f"#inspector [name={field}]").fill(str(value))
        page.keyboard.press("Enter")


def keep_variant(editor, name):
    editor.cost()
    editor.page.fill("#keep input", name)
    editor.page.keyboard.press("Enter")
