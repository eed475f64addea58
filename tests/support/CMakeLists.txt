akin_module(test_support USES base PACKAGES cmocka)
