find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

# Adds each folder, or where it has no CMakeLists.txt the folders in it.
function(akin_add_folders)
    foreach(folder IN LISTS ARGN)
        cmake_path(ABSOLUTE_PATH folder)
        if(EXISTS ${folder}/CMakeLists.txt)
            add_subdirectory(${folder})
        else()
            file(GLOB lists CONFIGURE_DEPENDS ${folder}/*/CMakeLists.txt)
            foreach(list IN LISTS lists)
                cmake_path(GET list PARENT_PATH child)
                add_subdirectory(${child})
            endforeach()
        endif()
    endforeach()
endfunction()

# Links a target with libraries by their pkg-config names.
function(akin_link_packages target)
    foreach(package IN LISTS ARGN)
        if(NOT TARGET PkgConfig::${package})
            pkg_check_modules(${package} REQUIRED QUIET IMPORTED_TARGET GLOBAL ${package})
        endif()
        target_link_libraries(${target} PUBLIC PkgConfig::${package})
    endforeach()
endfunction()

# akin_module(NAME [USES target...] [PACKAGES package...] [FOLDERS folder...])
#
# Makes the sources of this folder and of FOLDERS in it,
# but for main.c, the static library NAME. Its headers are
# included by their path in the project, and only by targets that use it: each module has an
# include root of its own, which holds nothing but a link to its folder.
function(akin_module name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;PACKAGES;FOLDERS")
    list(TRANSFORM arg_FOLDERS APPEND /*.c)
    file(GLOB sources CONFIGURE_DEPENDS *.c *.cpp ${arg_FOLDERS})
    list(FILTER sources EXCLUDE REGEX "/main\\.c$")
    add_library(${name} STATIC ${sources})

    file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
    set(root ${PROJECT_BINARY_DIR}/include/${name})
    cmake_path(GET folder PARENT_PATH parent)
    file(MAKE_DIRECTORY ${root}/${parent})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/${folder} SYMBOLIC)
    target_include_directories(${name} PUBLIC ${root})

    target_link_libraries(${name} PUBLIC ${arg_USES})
    akin_link_packages(${name} ${arg_PACKAGES})
endfunction()

# akin_unit_tests(USES target... [PACKAGES package...] [LABELS label...])
#
# Makes each *_test.c of this folder a cmocka program. The label `threads` also runs it under TSan.
function(akin_unit_tests)
    cmake_parse_arguments(PARSE_ARGV 0 arg "" "" "USES;PACKAGES;LABELS")
    file(GLOB sources CONFIGURE_DEPENDS *_test.c)
    foreach(source IN LISTS sources)
        file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR}/tests/unit ${source})
        string(REGEX REPLACE "_test\\.c$" "" path ${path})
        string(REPLACE "/" "." name ${path})
        add_executable(${name} ${source})
        set_target_properties(${name} PROPERTIES
                              RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/unit)
        target_link_libraries(${name} PRIVATE test_support ${arg_USES})
        akin_link_packages(${name} ${arg_PACKAGES})
        add_test(NAME ${name} COMMAND ${name})
        set_tests_properties(${name} PROPERTIES LABELS "unit;${arg_LABELS}" TIMEOUT 300)
        if("threads" IN_LIST arg_LABELS)
            add_dependencies(threaded ${name})
        endif()
    endforeach()
endfunction()

# akin_program(NAME USES target...): makes main.c of this folder an installed program.
function(akin_program name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES")
    add_executable(${name} main.c)
    target_link_libraries(${name} PRIVATE ${arg_USES})
    install(TARGETS ${name})
    if(TARGET threaded)
        add_dependencies(threaded ${name})
    endif()
endfunction()
