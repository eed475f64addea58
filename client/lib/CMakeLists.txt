akin_module(client USES broker node design PACKAGES libmicrohttpd FOLDERS operations output http)

find_library(CSV_LIBRARY csv REQUIRED)
target_link_libraries(client PUBLIC ${CSV_LIBRARY})

# Only what akin.h marks is exported.
add_library(libakin SHARED $<TARGET_OBJECTS:client>)
target_link_libraries(libakin PRIVATE client)
target_include_directories(libakin INTERFACE ${CMAKE_CURRENT_SOURCE_DIR}/include)
set_target_properties(libakin PROPERTIES OUTPUT_NAME akin VERSION ${PROJECT_VERSION} SOVERSION 0)
install(TARGETS libakin)
install(FILES include/akin.h TYPE INCLUDE)
