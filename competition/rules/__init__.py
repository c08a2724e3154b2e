"""The rules and costs of a timetable, compiled, so that a change to one line can be checked by itself."""
