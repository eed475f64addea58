akin_module(base USES Threads::Threads m PACKAGES libsodium libxxhash)
target_compile_definitions(base PUBLIC AKIN_VERSION="${PROJECT_VERSION}")
