"""What a plan's user should know, in lines for the command, the report, the workbook and the editor."""

from collections import defaultdict
from collections.abc import Sequence

from flexbay.v1 import Instance, PlanWarning, Result
from flexbay_client.reports.shapes import thin_shape_warning
from flexbay_client.structures import has_doors, has_given_aisles, is_free
from flexbay_common.words import quoted, sentences

# More warnings of one code than this are folded into one line.
MAX_UNFOLDED = 3


def warning_lines(instance: Instance, result: Result) -> list[str]:
    by_code: defaultdict[str, list[PlanWarning]] = defaultdict(list)
    for warning in result.warnings:
        by_code[warning.code].append(warning)
    lines = []
    for warnings in by_code.values():
        if len(warnings) > MAX_UNFOLDED:
            lines.append(_folded(warnings))
        else:
            lines += [warning.message for warning in warnings]
    if thin_shape := thin_shape_warning(instance, result):
        lines.append(thin_shape)
    return lines


def _folded(warnings: Sequence[PlanWarning]) -> str:
    first, *others = warnings
    departments = dict.fromkeys(warning.department for warning in others if warning.department)
    return sentences(
        first.message,
        f"There are {len(others):,} more warnings of this kind.",
        f"They are about {quoted(departments)}." if departments else "",
    )


def doors_hint(instance: Instance, result: Result) -> str:
    """Name the flag that gives a plan doors, if it may not be driven as it is. Otherwise return ""."""
    if any(warning.code == "no_door" for warning in result.warnings):
        return (
            "With --aisles WIDTH, every department gets a door, and the plan lays the aisles that it needs."
        )
    has_loads = any(plan.assignments for plan in result.solution.periods)
    if has_loads and is_free(instance) and not has_doors(instance) and not has_given_aisles(instance):
        return (
            "The hall has no aisles, so loads are assumed to pass through departments."
            " With --aisles WIDTH, the plan lays aisles."
        )
    return ""
