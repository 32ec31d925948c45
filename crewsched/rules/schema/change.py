"""The section on changing an old schedule."""

from crewsched.rules.schema.values import Cost, Count, Section, key


class ChangeRules(Section):
    """When an old duty that still works may be changed, with --close-to."""

    most_to_save_a_duty: Count = key(5, "So many may be changed to save one duty")
    price: Cost | None = key(None, "One may also be changed if that saves more cost than this", 30)
