"""What it takes to fly a timetable: aircraft, rules, slots and costs."""
