"""Help pages with their options in groups, and with no Python types."""

from collections import defaultdict
from typing import Any

from typer.core import TyperCommand

from ocp_verify.report.tables import wrapped

_INDENT = 23
_GROUPS = {
    "Range": "source max_m max_b max_elements max_sets max_size min_size only",
    "Generated cases": "families count seed max_edges",
    "Reading the solver's answers": "heuristic allow_unknown cost_pattern order_pattern",
    "Limits and cores": "timeout max_time fail_fast memory max_output jobs scheduler",
    "Output": "out output certificate compare csv all_steps as_json competition help",
}
"""Parameters by name. Any other is listed first, under Arguments or Options."""
_GROUP_OF = {name: group for group, names in _GROUPS.items() for name in names.split()}


class GroupedCommand(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [p for p in self.get_params(ctx) if p.param_type_name == "argument"]
        return ["[OPTIONS]", *(_term(p) if p.required else f"[{_term(p)}]" for p in arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups = defaultdict(list)
        for parameter in self.get_params(ctx):
            if parameter.param_type_name == "argument":
                groups["Arguments"].append(parameter)
            else:
                groups[_GROUP_OF.get(str(parameter.name), "Options")].append(parameter)
        if len(groups["Range"]) == 1:  # a command that takes a problem, but no bounds
            groups["Options"][:0] = groups.pop("Range")
        for title in filter(groups.get, ["Arguments", "Options", *_GROUPS]):
            formatter.write(f"\n{title}:\n")
            for parameter in groups[title]:
                term = f"  {_term(parameter)}  "
                meaning = wrapped(_meaning(parameter), formatter.width, " " * _INDENT)
                if len(term) > _INDENT:
                    formatter.write(f"{term.rstrip()}\n{meaning}\n")
                else:
                    formatter.write(f"{term}{meaning[len(term) :]}\n")


def _term(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        takes_several = parameter.nargs != 1
        return f"{parameter.metavar}..." if takes_several else str(parameter.metavar)
    flags = ", ".join(sorted(parameter.opts, key=len))
    return flags if parameter.is_flag else f"{flags} {parameter.metavar}"


def _meaning(parameter: Any) -> str:
    is_shown = type(parameter.default) in (str, int, float) and parameter.default != "-"
    return f"{parameter.help} Default: {parameter.default}." if is_shown else str(parameter.help)
