"""Seconds from the start of the service day, as text."""

DAY_S = 86_400


def hms(seconds: float) -> str:
    """HH:MM:SS, past 24:00:00 where need be. A time before the service day starts has a minus sign."""
    whole = abs(round(seconds))
    return f"{'-' if seconds < 0 else ''}{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"


def hm(seconds: float) -> str:
    """HH:MM, with seconds only where there are some."""
    return hms(seconds).removesuffix(":00")


def minutes(seconds: float) -> str:
    """A length of time for a message, such as '12 min' or '4 min 30 s'."""
    whole, rest = divmod(round(seconds), 60)
    return f"{whole} min" if not rest else f"{whole} min {rest} s" if whole else f"{rest} s"
