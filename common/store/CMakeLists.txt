akin_module(store USES model PACKAGES sqlite3 hiredis)
