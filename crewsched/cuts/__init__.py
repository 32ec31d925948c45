"""Run cuts that exist already: importing one, comparing several, and carrying one over to a new timetable."""
