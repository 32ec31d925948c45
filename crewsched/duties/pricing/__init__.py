"""Finding the duties that the duals want, and proving that there is none better, without listing them."""
