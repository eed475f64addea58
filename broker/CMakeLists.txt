add_subdirectory(core)
add_subdirectory(library)
akin_module(broker USES library PACKAGES libmicrohttpd)
akin_program(akin-broker USES broker)
