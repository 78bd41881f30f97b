"""A segment's state and history, from XLIFF's own attributes and those of Trados, memoQ and Phrase."""

from collections.abc import Mapping

from alignlib.filters.states import APPROVED, DRAFT, FUZZY, NEW, REJECTED, TRANSLATED
from alignlib.formats.units import tmx_date

_WORDS = {
    NEW: "new initial needs-translation needs-l10n needs-adaptation notstarted nottranslated",
    FUZZY: "pretranslated machinetranslated assembledfromfragments x-fuzzy",
    DRAFT: (
        "draft partiallyedited edited x-draft needs-review-translation "
        "needs-review-l10n needs-review-adaptation"
    ),
    REJECTED: "rejected x-rejected rejectedtranslation rejectedsignoff",
    TRANSLATED: "translated manuallyconfirmed confirmed",
    APPROVED: (
        "final signed-off reviewed approvedtranslation approvedsignoff "
        "proofread reviewer1confirmed reviewer2confirmed"
    ),
}
_STATES = {word: state for state, words in _WORDS.items() for word in words.split()}
_GUESSES = ("fuzzy-match", "mt-suggestion", "tm-suggestion", "leveraged-mt", "id-match")
# Each TMX attribute, and what the tools call it.
_HISTORY = {
    "creationdate": ("created_on", "created-at", "creationtimestamp"),
    "creationid": ("created_by", "created-by", "creatinguser"),
    "changedate": ("modified_on", "modified-at", "lastchangedtimestamp", "date"),
    "changeid": ("last_modified_by", "modified-by", "lastchanginguser", "contact-name"),
}


def state_of(said: Mapping[str, str]) -> str | None:
    """Find the state among the attributes of a unit, its segment and its target, by local names."""
    words = (said.get(name, "").lower() for name in ("conf", "status", "state"))
    state = next((_STATES[word] for word in words if word in _STATES), None)
    qualifier = said.get("state-qualifier", "")
    approved = said.get("approved")
    if state == REJECTED or qualifier.startswith("rejected"):
        return REJECTED
    if approved == "yes":
        return APPROVED
    if state in (None, DRAFT) and qualifier in _GUESSES:
        return FUZZY
    if state is None and "confirmed" in said:
        return DRAFT if said["confirmed"] in ("0", "false") else TRANSLATED
    return state or (DRAFT if approved == "no" else None)


def history_of(said: Mapping[str, str]) -> dict[str, str | None]:
    """Give who made and changed a segment, and when, as the attributes of a TMX unit."""
    values = {
        key: next(filter(None, map(said.get, names)), None) for key, names in _HISTORY.items()
    }
    return {
        key: tmx_date(value) if key.endswith("date") else value for key, value in values.items()
    }
