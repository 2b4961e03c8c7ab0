"""A result that can be set as a problem on a sheet."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from symdescent.document.blocks import Block, Document
from symdescent.results.base import Result

if TYPE_CHECKING:
    from symdescent.marking.scores import Share
    from symdescent.platforms.quiz import Asked


class Parts(NamedTuple):
    title: str
    question: Sequence[Block]
    answer: Sequence[Block]


class Exercise(Result):
    @abstractmethod
    def _parts(self, illustrated: bool) -> Parts: ...

    @abstractmethod
    def _exercise(self) -> list[Block]:
        """The question for the students' copy, where no answer follows to explain it."""

    def _asked_for(self) -> list[Share]:
        """What its points are shared among."""
        from symdescent.marking.scores import Share

        return [Share("the proof")]

    def _in_numbers(self) -> Asked:
        """What a quiz can ask of it."""
        from symdescent.platforms.quiz import Asked

        return Asked([])

    def _document(self, illustrated: bool) -> Document:
        title, question, answer = self._parts(illustrated)
        return Document(self._style.title or title, [*question, *answer])
