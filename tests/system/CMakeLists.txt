# Debian's modules belong to Debian's interpreter, which need not be the first on the PATH.
find_program(AKIN_PYTHON python3 HINTS /usr/bin REQUIRED)

# Each file is a test. Those under corpus/ need the corpus. They and those under quality/ measure
# many parts, and are left out under sanitizers.
#
# A file in which any test skipped, and none failed, shows as skipped.
set(skip_status 77)

# Under AddressSanitizer every command takes long to start, and all the files would take half an
# hour. So the preset runs those that read users' bytes, or reach the most code.
set(sanitized compatibility fuzz_cases file_kinds geometry http reading settings tables)

file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
foreach(file IN LISTS files)
    string(REGEX REPLACE "test_([^/]*)\\.py$" "\\1" name ${file})
    string(REPLACE "/" "." name "system.${name}")
    add_test(NAME ${name}
             COMMAND ${AKIN_PYTHON} -B -m pytest -q -rs -p no:cacheprovider
                     --skip-status=${skip_status} ${file}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    set(labels system)
    if(file MATCHES "^corpus/")
        list(APPEND labels corpus slow)
    elseif(file MATCHES "^quality/")
        list(APPEND labels slow)
    elseif(file MATCHES "^threads/")
        list(APPEND labels threads)
    endif()
    string(REPLACE "system." "" stem ${name})
    if(stem IN_LIST sanitized OR file MATCHES "^threads/")
        list(APPEND labels sanitized)
    endif()
    set_tests_properties(${name} PROPERTIES LABELS "${labels}" TIMEOUT 1800
                         SKIP_RETURN_CODE ${skip_status}
                         ENVIRONMENT "AKIN_BUILD=${PROJECT_BINARY_DIR}")
endforeach()
