"""What the heading of a column in a patient file says that the column holds."""

import re
from dataclasses import dataclass
from functools import lru_cache

from r2dt.declaration import plain, spelled

NEEDED = ("dose", "efficacy", "toxicity")
REVERSED, UNKNOWN = "says the opposite", "explains codes in words that are not known"

_NUMBER_OF = r"(n|no|num|number|total)?(of)?(patients|pts)?(with)?"
_UNIT = r"(mg|mcg|ug|μg|ng|g|ml|gy|iu)(per)?(kg|m2|day)?"
_PERSON = r"(patient|pat|pt|u?subj|subject|participant)"
_ENTRY = r"(first)?(treat|dos|enrol|entry|start|regist)[a-z]*"
_PEOPLE = r"(patients|pts|pats|subjects|participants|treated|enrolled|dosed|(sample|cohort)size)"

# Each role's names, without spaces or punctuation. The first role that matches is taken.
# These are closed: a file with other names needs a declaration.
NAMES = {
    "dose": rf"(doses?|dosage)(given|amount|level|index|number|no)?(in)?({_UNIT})?|level|dl",
    "efficacy": _NUMBER_OF
    + r"(eff|effs|efficacy|efficacies|resp|(objective)?responses?|responders?|responded)"
    + r"(yn|yesno|1yes0no|0no1yes|n|count)?",
    "toxicity": _NUMBER_OF
    + r"(tox|toxs|toxic|dlts?|(doselimiting)?toxicit(y|ies))(yn|yesno|1yes0no|0no1yes|n|count)?",
    "both": _NUMBER_OF + "both",
    "patient": rf"{_PERSON}(id|no|nr|num|number|code|name)?|pid|mrn",
    "label": r"id|recordid|name|no",
    "size": rf"(n|no|num|number|total)?(of)?{_PEOPLE}+(n|count)?"
    r"|(n|no|num|number)(of)?(patient|pt|pat|evaluable|eval)(patients)?|patientcount"
    r"|n|num|number|total|count|freq|frequency",
    "cohort": r"cohort(id|no|number)?",
    "site": r"(site|cent(re|er)|hospital|arm|part|group)(id|no|number)?",
    "cycle": r"(cycle|visit|course|week|timepoint|period)(no|num|number)?",
    "order": r"(treatment|enroll?ment|entry)?(order|sequence|seq)"
    rf"|date((of)?{_ENTRY})?|{_ENTRY}(date|day)|(treated|dosed|enrolled)on|firstdose|c1d1(date)?",
    "evaluable": r"(?!.*(not|non|in|un)(evaluable|assessable|eligible))"
    r"(\w*(evaluab|assessab)\w*|(dlt|tox|eff)?eval(fl)?|evaluated|eligible|included?)",
    "note": r"(note|comment|remark)s?",
}


def letters(text: str) -> str:
    """Letters and digits alone, since R turns ``Dose (mg/kg)`` into ``Dose..mg.kg.``."""
    return re.sub(r"[\W_]", "", plain(text))


def same_unit(one: str, other: str) -> bool:
    return len({letters(re.sub("^x10", "10", spelled(unit))) for unit in (one, other)}) == 1


def is_unit(cell: str, unit: str) -> bool:
    """Whether a cell is the study's ``unit``, or else any usual one if the study has none."""
    return same_unit(cell.strip("()[]"), unit) if unit else bool(re.fullmatch(_UNIT, letters(cell)))


def codes_doubt(note: str) -> str:
    """What is amiss with a note such as ``0=yes;1=no``, if 1 were taken as the event."""
    yes, no = r"(yes|y\b|true|present)", r"(no|n\b|false|absent)"

    def says(code: int, word: str) -> bool:
        return bool(re.search(rf"(?<![\d.]){code}[=:-]{word}|^{word}[=:]{code}", note))

    if says(0, yes) or says(1, no):
        return REVERSED
    if says(1, yes) or says(0, no):
        return ""
    codes = set(re.findall(r"(?<![\d.])[01](?![\d.])", note))
    explains = len(codes) == 2 or re.search(r"(?<![\d.<>])([01]|\by)[=:]|[a-z]{2}=[01]\b", note)
    return UNKNOWN if explains and re.search(r"[^\W\d]", note) else ""


@dataclass(frozen=True)
class Heading:
    """A heading as ``typed``: its ``name``, any ``note`` in brackets, and its column's ``role``."""

    typed: str
    name: str
    note: str
    role: str | None

    @property
    def says_levels(self) -> bool:
        words = r"(dose)?(levels?|index|number|no|dl)(\d+(to)?\d+|from1)?"
        named = re.fullmatch(words, letters(self.name)) or re.fullmatch(words, letters(self.note))
        return bool(named or "level" in self.note) and not self.says_amounts

    @property
    def says_amounts(self) -> bool:
        return bool(self.unit) or "amount" in self.name + self.note

    @property
    def unit(self) -> str:
        """The unit of a dose column, or whatever else is in its brackets that could be one."""
        if re.search(r"level|amount|^(index|number|no\.?|dl)$", self.note):
            return ""
        found = re.search(rf"{_UNIT}$", letters(self.name))
        return self.note or (found[0] if found else "")

    @property
    def doubt(self) -> str:
        """What is amiss with an outcome's heading, if 1 were taken as the event."""
        is_negated = re.match(r"no[_-]?(?!of)[a-z]", self.name) and self.role in NEEDED
        return codes_doubt(self.note) or ("may say the opposite" if is_negated else "")

    @property
    def says_counts(self) -> bool:
        """Whether an outcome's heading is one for many patients, such as ``responses``."""
        return bool(re.search(r"^n|^total|s$|count$", letters(self.name))) or self.note == "n"


@lru_cache(maxsize=4096)
def heading(cell: str, units: str = "") -> Heading:
    """A heading, with the cell below it as a note if there is a row of ``units``."""
    text = plain(cell[:200])
    match = re.fullmatch(r"([^(\[]+)[(\[](.*)[)\]]", text)
    name, note = (match[1], match[2]) if match else (text, "")
    note = ";".join(filter(None, dict.fromkeys([note, plain(units).strip("()[]")])))
    key = letters(name.replace("#", "no").replace("%", "percent"))
    role = next((role for role in NAMES if re.fullmatch(NAMES[role], key)), None) if key else None
    return Heading(cell, name, note, "size" if (role, note) == ("patient", "n") else role)
