"""The search for a better timetable: simulated annealing on a fast estimate, checked by exact pricing."""
