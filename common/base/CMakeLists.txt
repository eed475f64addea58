akin_module(base USES Threads::Threads m PACKAGES libsodium libxxhash)
