akin_module(formats USES base codec geometry model shape unicode
            PACKAGES zlib libzip raptor2 libxml-2.0 FOLDERS cad design)

# libcsv has no pkg-config file.
find_library(CSV_LIBRARY csv REQUIRED)
target_link_libraries(formats PRIVATE ${CSV_LIBRARY})
