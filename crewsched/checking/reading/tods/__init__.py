"""Reading TODS, ours or another producer's, as duties."""
