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
        target_link_libraries(${target} PRIVATE PkgConfig::${package})
    endforeach()
endfunction()

# Makes `root` a folder that holds a link to each header, under its path in the project.
function(akin_make_include_root root)
    file(GLOB_RECURSE stale ${root}/*)
    foreach(header IN LISTS ARGN)
        file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR} ${header})
        cmake_path(GET path PARENT_PATH folder)
        file(MAKE_DIRECTORY ${root}/${folder})
        file(CREATE_LINK ${header} ${root}/${path} SYMBOLIC)
        list(REMOVE_ITEM stale ${root}/${path})
    endforeach()
    if(stale)
        file(REMOVE ${stale})
    endif()
endfunction()

# akin_module(NAME [USES module...] [PACKAGES package...] [FOLDERS folder...] [EXPORTS header...])
#
# Makes the static library NAME from the sources of this folder and of FOLDERS in it, but for main.c.
#
# Headers are included by their path in the project, yet the project's root is on no include path.
# A module sees its own headers, and those that the modules in USES export, which are all of theirs
# unless EXPORTS names some. Nothing is passed on: a module does not see what its modules use. So a
# wrong include fails to build, and USES is the whole truth about what a folder depends on.
function(akin_module name)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;PACKAGES;FOLDERS;EXPORTS")
    set(sources "")
    set(headers "")
    set(folders ${arg_FOLDERS})
    list(TRANSFORM folders APPEND /)
    foreach(folder "" ${folders})
        file(GLOB found CONFIGURE_DEPENDS ${folder}*.c ${folder}*.cpp)
        list(APPEND sources ${found})
        file(GLOB found CONFIGURE_DEPENDS ${folder}*.h ${folder}*.hpp)
        list(APPEND headers ${found})
    endforeach()
    list(FILTER sources EXCLUDE REGEX "/main\\.c$")
    add_library(${name} STATIC ${sources})

    set(exported ${headers})
    if(arg_EXPORTS)
        list(TRANSFORM arg_EXPORTS PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/ OUTPUT_VARIABLE exported)
    endif()
    set(roots ${PROJECT_BINARY_DIR}/include/${name})
    akin_make_include_root(${roots}/own ${headers})
    akin_make_include_root(${roots}/exported ${exported})
    target_include_directories(${name} PRIVATE ${roots}/own INTERFACE ${roots}/exported)

    target_link_libraries(${name} PRIVATE ${arg_USES})
    akin_link_packages(${name} ${arg_PACKAGES})
endfunction()

# Lets a test, a fuzz target or a benchmark include any header, also those that are not exported.
function(akin_see_all_headers target)
    target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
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
        akin_link_packages(${name} cmocka ${arg_PACKAGES})
        akin_see_all_headers(${name})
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
