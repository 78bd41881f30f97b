"""What a job reads, and the digest that tells it from other input."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

from alignlib.runs.ledger import Ledger
from alignlib.runs.review import Found
from alignlib.runs.work import Work
from alignlib.storage.inputs import Input, content_sums
from alignlib.storage.paths import AnyPath


@dataclass(frozen=True)
class Sources:
    roots: Sequence[AnyPath]  # as the user named them
    inputs: Sequence[Input]
    unpaired: Sequence[str] | None = None  # for documents, whose names matter too
    holds: Sequence[str] = ()  # for a run of `prepare`: the names of its own inputs

    def found(self, ledger: Ledger, work: Work) -> list[Found]:
        """Tasks hash the local files that have been touched since the ledger last saw them."""
        if any(own.stamp is None for own in self.inputs):
            return [Found(own, None) for own in self.inputs]
        places = (entry.place for entry in ledger.entries.values() if entry.place)
        known = {(place.paths, place.stamp): bytes.fromhex(place.sums) for place in places}
        sums = {
            own: known.get((tuple(map(str, own.files)), own.stamp)) if own.is_local else _sums(own)
            for own in self.inputs
        }
        touched = [own for own, found in sums.items() if found is None]
        sums.update(zip(touched, work.each_input(_sums, touched), strict=True))
        return [Found(own, sums[own]) for own in self.inputs]

    def digest(self, found: list[Found]) -> str | None:
        if any(own.sums is None for own in found):
            return None
        digest = hashlib.sha256(b"".join(own.sums or b"" for own in found)).hexdigest()
        if self.unpaired is None:
            return digest
        names = [digest, *(own.name for own in self.inputs), *self.unpaired]
        return hashlib.sha256(repr(names).encode(errors="replace")).hexdigest()


def _sums(own: Input) -> bytes:
    own.require_unchanged()
    return content_sums(own.files)
