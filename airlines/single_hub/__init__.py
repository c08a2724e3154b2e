"""One airline's banks, planned by the study group's three models. No rival answers, and fares move no one."""
