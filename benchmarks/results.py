"""What the benchmarks found, as Markdown and as a chart."""

import math
import os
import platform
from dataclasses import dataclass, field
from html import escape

import psutil


@dataclass(frozen=True, slots=True)
class Race:
    """One job, done by the gateway and by its peer."""

    job: str
    peer: str
    unit: str
    ours: float
    theirs: float
    """Both are rates, so more is better."""
    spread: tuple[float, float] | None = None
    """The lowest and the highest ratio of a single round."""

    @property
    def ratio(self) -> float:
        return self.ours / self.theirs


@dataclass
class Results:
    races: list[Race] = field(default_factory=list)
    facts: list[tuple[str, str]] = field(default_factory=list)
    stages: list[tuple[str, float]] = field(default_factory=list)

    def markdown(self) -> str:
        lines = [
            f"{os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB, "
            f"{platform.system()} {platform.machine()}, Python {platform.python_version()}.",
            "",
            "| Job | Gateway | Peer | Peer's rate | Ratio | Single rounds |",
            "|---|--:|---|--:|--:|--:|",
        ]
        for race in self.races:
            spread = "{:.2f} to {:.2f}".format(*race.spread) if race.spread else ""
            lines.append(
                f"| {race.job} | {_rate(race.ours, race.unit)} | {race.peer} "
                f"| {_rate(race.theirs, race.unit)} | {race.ratio:.2f}× "
                f"| {spread} |"
            )
        if self.facts:
            lines += ["", "| Measure | Result |", "|---|---|"]
            lines += [f"| {measure} | {result} |" for measure, result in self.facts]
        if self.stages:
            lines += ["", "| Stage | µs of CPU a record |", "|---|--:|"]
            lines += [f"| {stage} | {cost:.0f} |" for stage, cost in self.stages]
        return "\n".join(lines)

    def chart(self) -> str:
        """Each ratio as a bar from parity on a logarithmic scale."""
        height = 30 * len(self.races) + 70
        parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 820 {height}" role="img" '
            'font-family="sans-serif" font-size="13"><title>Speed relative to each peer</title>'
            f'<rect width="820" height="{height}" fill="#fff"/>'
            '<text x="10" y="20" font-weight="bold">Speed relative to each peer</text>'
        ]
        for mark in (0.2, 0.5, 1, 2, 5, 10, 20, 50, 100):
            x = _place(mark)
            parts.append(
                f'<path d="M{x} 34V{height - 28}" stroke="{"#555" if mark == 1 else "#ddd"}"/>'
                f'<text x="{x}" y="{height - 10}" text-anchor="middle" fill="#555">{mark}×</text>'
            )
        for row, race in enumerate(self.races):
            y = 42 + 30 * row
            left, right = sorted((_place(1), _place(race.ratio)))
            colour = "#2a6f97" if race.ratio >= 1 else "#c8553d"
            parts.append(
                f'<text x="10" y="{y + 13}">{escape(race.job.replace("`", ""))}</text>'
                f'<rect x="{left}" y="{y}" width="{right - left}" height="18" fill="{colour}"/>'
                f'<text x="{right + 6}" y="{y + 13}">{race.ratio:.2f}×</text>'
            )
        return "\n".join([*parts, "</svg>\n"])


def _rate(value: float, unit: str) -> str:
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


def _place(ratio: float) -> int:
    return round(500 + 135 * math.log10(min(max(ratio, 0.1), 100)))
