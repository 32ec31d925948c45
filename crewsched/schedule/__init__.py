"""The result (duties, events, pay and figures) and the checker, which shares no code with pricing."""
