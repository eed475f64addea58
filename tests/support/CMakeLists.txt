akin_module(test_support USES model PACKAGES cmocka)
