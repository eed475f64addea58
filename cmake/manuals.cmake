# Writes the man pages into TO from the help of the programs in BIN, so the two never differ.
function(write_page page program words summary)
    execute_process(COMMAND ${HELP2MAN} --no-info --source=akin --version-string=${VERSION}
                            --name=${summary} "--help-option=${words} --help" ${BIN}/${program}
                    OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
    string(TOUPPER ${page} title)
    string(REGEX REPLACE "\\.TH [^ ]+" ".TH ${title}" text "${text}")
    # No hyphenation, which would break flags in two.
    string(REGEX REPLACE "\\.SH NAME\n[^ ]+" ".nh\n.ad l\n.SH NAME\n${page}" text "${text}")
    file(WRITE ${TO}/${page}.1 "${text}")
endfunction()

write_page(akin akin "" "find CAD parts by their features")
write_page(akin-broker akin-broker "" "keep a library of CAD parts and answer clients")
write_page(akin-worker akin-worker "" "hold shards of a library and search them")
execute_process(COMMAND ${BIN}/akin --help OUTPUT_VARIABLE help COMMAND_ERROR_IS_FATAL ANY)
string(REGEX REPLACE ".*\nCommands[^\n]*(.*)\nSettings.*" "\\1" commands "${help}")
string(REGEX MATCHALL "[a-z]+  +[A-Z][^\n]*" commands "${commands}")
foreach(line IN LISTS commands)
    string(REGEX MATCH "([a-z]+) +(.*)" line "${line}")
    write_page(akin-${CMAKE_MATCH_1} akin ${CMAKE_MATCH_1} "${CMAKE_MATCH_2}")
endforeach()
