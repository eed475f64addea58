akin_module(codec USES base PACKAGES jansson)

# msgpack-c renamed its library in version 6, and Debian 13's pkg-config file for it has paths that
# don't exist, so it is looked for directly.
find_path(MSGPACK_INCLUDE_DIR msgpack.h REQUIRED)
find_library(MSGPACK_LIBRARY NAMES msgpack-c msgpackc REQUIRED)
target_include_directories(codec SYSTEM PRIVATE ${MSGPACK_INCLUDE_DIR})
target_link_libraries(codec PRIVATE ${MSGPACK_LIBRARY})
