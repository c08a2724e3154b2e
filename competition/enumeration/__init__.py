"""Trying every timetable, where a side has few enough."""
