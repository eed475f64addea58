akin_unit_tests(USES gap analyze base codec geometry model)
