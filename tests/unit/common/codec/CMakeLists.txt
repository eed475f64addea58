akin_unit_tests(USES codec)

target_include_directories(common.codec.tokens SYSTEM PRIVATE ${MSGPACK_INCLUDE_DIR})
target_link_libraries(common.codec.tokens PRIVATE ${MSGPACK_LIBRARY})
