"""The judge of duties, weights and rosters, saved and foreign ones too. It shares no code with the search."""
