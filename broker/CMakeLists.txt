add_subdirectory(store)
add_subdirectory(core)
add_subdirectory(library)
akin_module(broker USES base codec geometry model access blobs filter protocol settings
                        core library store
            EXPORTS broker.h)

# The program also serves HTTP, which is libakin's operations over a link to its own broker.
akin_program(akin-broker USES base codec geometry model access protocol settings broker http)
