"""Messages that belong to no one reader."""

from flexbay_client.catalogue.template import Template

MORE_ERRORS = Template(
    "more-errors",
    "There are more errors than these {limit}. Fix them, and run the command again to see the rest.",
)
MORE_WARNINGS = Template(
    "more-warnings", "There are more warnings than these {limit}. The rest are not shown."
)
