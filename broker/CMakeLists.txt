add_subdirectory(core)
add_subdirectory(library)
akin_module(broker USES library )
# The program also serves HTTP, which is libakin's operations over a link to its own broker.
akin_program(akin-broker USES client)
