"""What an event_type, which is free text, commonly means."""

import re
from functools import cache

from crewsched.schedule.events import OTHER_WORK

# The first that fits is taken.
_WORDINGS = {
    "sign_on": r"\b(sign|clock|book|log|check) ?(on|in)\b|^report( time)?$",
    "sign_off": r"\b(sign|clock|book|log|check) ?(off|out)\b|^clear( time)?$",
    "pull_out": r"\bpull ?out",
    "pull_in": r"\bpull ?(in|back)\b",
    "deadhead": r"\bdead ?(head|run|mile)|\bempty\b",
    "travel": r"\b(travel|walk|ride|taxi|passenger)",
    "break": r"\b(break|meal|lunch|rest|split|unpaid)\b",
    "layover": r"\b(lay ?over|recovery|wait)",
    OTHER_WORK: r"\b(stand ?by|spare|reserve|cover|extra ?board|directed|inspect|check|p(re|ost) ?trip|prep|(re)?fuel|"
    r"clean|wash|train|meeting|report|admin|work|operat|driv)",
}


@cache
def kind_named(event_type: str) -> str:
    """Our kind of event, or nothing where the words do not tell."""
    words = re.sub(r"[\W_]+", " ", event_type.casefold()).strip()
    return next((kind for kind, wording in _WORDINGS.items() if re.search(wording, words)), "")
