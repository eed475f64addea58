akin_module(unicode USES base PACKAGES icu-uc icu-i18n)
