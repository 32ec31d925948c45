"""From a file that holds a run cut to its entries, which do not know the feed yet."""
