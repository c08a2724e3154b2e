"""Compiled, exact pricing of one side's timetable against its rivals, and its best fares.

A side is one carrier, or a cartel. Inside the kernels every time is a minute of the UTC day.
"""
