"""The attributes that every result with a verdict has."""

from typing import TYPE_CHECKING

from engine.advice.model import RequirementRow, Verdict


class Judged:
    """A result that shows its verdict under the same names as the JSON does."""

    if TYPE_CHECKING:

        @property
        def verdict(self) -> Verdict:
            """Each result has this as a field, or finds it when it is first read."""

    @property
    def passes(self) -> bool:
        """Whether every requirement is met, with or without a caution."""
        return self.verdict.passes

    @property
    def failures(self) -> list[str]:
        """The names of the requirements that are missed."""
        return self.verdict.failures

    @property
    def cautions(self) -> list[str]:
        """The codes of what could undo a pass, such as hidden_outage_floor."""
        return [caution.code for caution in self.verdict.cautions]

    @property
    def requirements(self) -> tuple[RequirementRow, ...]:
        """The rows of the table of requirements."""
        return self.verdict.rows
