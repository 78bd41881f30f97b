"""Keys of plural forms, such as `seeds[few]`, `seeds.few` or `seeds_few`, and which forms go together."""

import re
from collections.abc import Container
from typing import NamedTuple

from alignlib.text.languages import primary

_NAME = "zero|one|two|few|many|other"
_FORM_KEYS = (
    re.compile(rf"(?P<base>.*)\[(?P<form>{_NAME}|=\d+)\]", re.S),
    re.compile(rf"(?P<base>.*)[._](?P<form>{_NAME})", re.S),
)
_EQUIVALENTS = {"one": "=1", "=1": "one", "zero": "=0", "=0": "zero", "two": "=2", "=2": "two"}
# Here `zero` is a form of the grammar. Elsewhere it is a wording of its own, such as "No seeds".
_WITH_ZERO_FORM = ("ar", "cy", "lv")


class PluralKey(NamedTuple):
    """A key that ends in the name of a plural form."""

    before: str
    form: str
    after: str

    @staticmethod
    def of(key: str) -> "PluralKey | None":
        for pattern in _FORM_KEYS:
            if found := pattern.fullmatch(key):
                return PluralKey(
                    key[: found.start("form")], found["form"], key[found.end("form") :]
                )
        return None

    def with_form(self, form: str) -> str:
        return f"{self.before}{form}{self.after}"

    @property
    def base(self) -> str:
        return self.before[:-1]


def plural_key(key: str, form: str) -> str:
    return f"{key}[{form}]"


def form_of(key: str, keys: Container[str]) -> str | None:
    """Name a key's plural form. `step_one` is no such form unless `step_other` is among the keys."""
    plural = PluralKey.of(key)
    if plural and (plural.after or plural.with_form("other") in keys):
        return plural.form
    return None


def counterpart(
    key: str, language: str | None, source_keys: Container[str], target_keys: Container[str]
) -> str | None:
    """Find the source's key that a target's key translates. One side may have no plural forms."""
    plural = PluralKey.of(key)
    candidates = [key]
    if plural:
        candidates += _other_forms(plural, language, target_keys)
    else:
        candidates.append(plural_key(key, "other"))
        if f"{key}.one" in source_keys and f"{key}.other" not in target_keys:
            candidates.append(f"{key}.other")
    return next((candidate for candidate in candidates if candidate in source_keys), None)


def _other_forms(plural: PluralKey, language: str | None, target_keys: Container[str]) -> list[str]:
    """List the keys that may stand in for a form that the source lacks, the best first."""
    keys = []
    if plural.form in _EQUIVALENTS:
        keys.append(plural.with_form(_EQUIVALENTS[plural.form]))
    is_wording_for_none = plural.form == "zero" and primary(language) not in _WITH_ZERO_FORM
    if is_wording_for_none or plural.form.startswith("="):
        return keys
    keys.append(plural.with_form("other"))
    # Without brackets, it takes two forms to show that `type.other` is no key of its own.
    has_forms = all(plural.with_form(form) in target_keys for form in ("one", "other"))
    if plural.after or (has_forms and plural.base not in target_keys):
        keys.append(plural.base)
    return keys
