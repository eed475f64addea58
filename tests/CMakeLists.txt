akin_add_folders(samples)
if(NOT AKIN_TESTS)
    return()
endif()




add_subdirectory(support)
file(GLOB_RECURSE lists CONFIGURE_DEPENDS unit/*/CMakeLists.txt bench/*/CMakeLists.txt fuzz/CMakeLists.txt)
foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
endforeach()
add_subdirectory(system)
