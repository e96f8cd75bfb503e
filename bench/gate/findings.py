"""What the gate found, for a terminal, a program and a CI page."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import median
from typing import Any

from ..report.tables import Rows, aligned, duration, markdown, markdown_text
from .counts import MEASURES, Counts, growth
from .sides import TREE, LostCaseError
from .timing import Timing


@dataclass
class Findings:
    """Any failure fails the gate. Notes say what was not compared, or is not certain."""

    solver: str
    base: str | None
    threshold: float
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    counts: Counts = field(default_factory=dict)
    timings: list[Timing] = field(default_factory=list)

    def lose(self, error: LostCaseError) -> None:
        """A case that the base loses is no fault of the working tree, which may even mend it."""
        if error.label == TREE:
            self.failures.append(str(error))
        else:
            self.notes.append(f"{error}, so its time is not compared")

    def add_timings(self, timings: list[Timing], lost: Iterable[LostCaseError]) -> None:
        """Take in the result of `timing.measure`."""
        self.timings = timings
        for error in lost:
            self.lose(error)
        for timing in timings:
            text = f"{timing.case}: {timing.ratio:.2f}× the time of {self.base}"
            if timing.regressed(self.threshold):
                self.failures.append(text)
            elif timing.ratio > 1 + self.threshold:
                self.notes.append(f"{text}, but the times vary too much to be sure")
        vague = [
            t.case for t in timings if t.ratio <= 1 + self.threshold and t.at_most > 1 + 2 * self.threshold
        ]
        if vague and not self.failures:
            self.notes.append(f"the machine is too noisy to rule out a slowdown in {', '.join(vague)}")

    def tables(self) -> list[Rows]:
        """The counts and the times, where there are any, each under a header."""
        counts = [["case", "bids", "exponent", "links scanned", "exponent"]]
        for case, sizes in self.counts.items():
            cells = ((f"{sizes[-1][measure]:,}", f"{growth(sizes, measure):.2f}") for measure in MEASURES)
            counts.append([case, *(cell for both in cells for cell in both)])
        times = [["case", "base", f"time / {self.base}", "at least", "at most", "pairs"]]
        for t in self.timings:
            ratios = (f"{ratio:.2f}" for ratio in (t.ratio, t.at_least, t.at_most))
            times.append([t.case, duration(median(t.base_seconds)), *ratios, str(len(t.ratios))])
        return [table for table in (counts, times) if len(table) > 1]

    def lines(self) -> list[str]:
        """For a terminal: the tables, the notes, then the verdict."""
        tables = (line for table in self.tables() for line in (*aligned(table), ""))
        verdict = [f"FAILED {failure}" for failure in self.failures] or ["passed"]
        return [*tables, *(f"note: {note}" for note in self.notes), *verdict]

    def document(self) -> dict[str, Any]:
        """For ``--json``."""
        timings = [
            {"case": t.case, "ratio": t.ratio, "at_least": t.at_least, "at_most": t.at_most}
            for t in self.timings
        ]
        return {**vars(self), "ok": not self.failures, "timings": timings}

    def markdown(self) -> str:
        """For a CI page."""
        against = f" against {self.base}" if self.base else ""
        title = f"Gate {'FAILED' if self.failures else 'passed'}: {self.solver}{against}"
        items = [f"- **Failed:** {markdown_text(failure)}" for failure in self.failures]
        items += [f"- Note: {markdown_text(note)}" for note in self.notes]
        blocks = [f"## {markdown_text(title)}", "\n".join(items), *map(markdown, self.tables())]
        if self.timings:
            blocks.append(
                f"A case fails if its ratio is over {1 + self.threshold:g}, and its lower bound over 1."
            )
        return "\n\n".join(filter(None, blocks)) + "\n"
