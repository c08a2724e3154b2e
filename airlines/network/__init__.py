"""The fixed facts of a scenario: places, times, aircraft, markets and carriers."""
