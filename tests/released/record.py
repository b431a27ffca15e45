"""Records a release: stores files and jobs with it, as a user would.

Install the release in a checkout of its own. Run this file there, with the release's Python:

    PYTHONDONTWRITEBYTECODE=1 PYTHONPATH=. .venv/bin/python PATH/TO/record.py PATH/TO/released/COMMIT
    [PART...]

A PART is a key of `PARTS`. Without any, all are recorded. The editor needs Chromium.

To add a release:

1. Put the release's new fields into `recording/instances.py`, and its new map keys into `recording/maps.py`.
2. Run this file.
3. Write `program.py` in the new folder, and `http_program.py` if HTTP has changed. They use what the release
   has added. They import only public names, and never look at the wording of a message.
4. Add the commit to `RELEASES` in the Makefile.

The tests find the folder by themselves. Once it is committed, it never changes.
"""

import sys
from pathlib import Path

from recording.drafts import record_draft
from recording.files import record_files
from recording.jobs import record_jobs
from recording.maps import record_maps

# The editor opens one of the files, so they come first.
PARTS = {"files": record_files, "maps": record_maps, "editor": record_draft, "jobs": record_jobs}

if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    folder.mkdir(exist_ok=True)
    for part in sys.argv[2:] or PARTS:
        PARTS[part](folder)
